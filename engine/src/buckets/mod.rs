//! S3, Google Cloud Storage and Azure Blob Storage: listing objects, and reading them whole or by ranges.
//!
//! What the objects hold is for the reader to know, except that [`parquet`] queries a Parquet file where it lies.

mod address;
mod bucket;
mod clouds;
mod faults;
mod parquet;

pub(crate) use address::BucketAddress;
pub use address::is_bucket_address;
pub(crate) use bucket::Bucket;
pub(crate) use clouds::google_credentials_file;
pub(crate) use parquet::ParquetInBucket;
