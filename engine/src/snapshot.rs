//! Writes a table's rows to a Parquet file, without holding them all in memory.

use crate::{Engine, Error, Result, Table, data::write_whole};
use datafusion::{
    arrow::{array::RecordBatch, datatypes::SchemaRef},
    execution::SessionState,
    parquet::{arrow::ArrowWriter, basic::Compression, file::properties::WriterProperties},
    prelude::SessionContext,
};
use futures::TryStreamExt;
use std::path::Path;
use tokio::sync::mpsc;

const ROW_GROUP_BYTES: usize = 48 << 20;
const BATCHES_AHEAD: usize = 4;

/// `None` marks the end. A channel that closes without it was given up.
type NextBatch = Option<RecordBatch>;

impl Engine {
    /// The file is whole or absent, and has the rows in the table's order.
    pub async fn write_snapshot(&self, table: &Table, path: &Path) -> Result<()> {
        let mut state = SessionState::clone(&self.session);
        // Reading a large file in parallel would shuffle its rows.
        state.config_mut().options_mut().execution.target_partitions = 1;
        let provider = table.provider.clone();
        let path = path.to_path_buf();
        self.offload(async move {
            let mut batches = SessionContext::new_with_state(state).read_table(provider)?.execute_stream().await?;
            let schema = batches.schema();
            let (sender, receiver) = mpsc::channel(BATCHES_AHEAD);
            let writing = tokio::task::spawn_blocking(move || write_batches(&path, schema, receiver));
            loop {
                let batch = batches.try_next().await?;
                let is_last = batch.is_none();
                // A writer that has stopped listening has an error to tell.
                if sender.send(batch).await.is_err() || is_last {
                    return writing.await?;
                }
            }
        })
        .await
    }
}

fn write_batches(path: &Path, schema: SchemaRef, mut batches: mpsc::Receiver<NextBatch>) -> Result<()> {
    write_whole(path, |file| {
        let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
        let mut writer = ArrowWriter::try_new(file, schema, Some(properties))?;
        while let Some(batch) = batches.blocking_recv().ok_or_else(|| Error::new("The copy was stopped."))? {
            writer.write(&batch)?;
            if writer.memory_size() > ROW_GROUP_BYTES {
                writer.flush()?;
            }
        }
        writer.close()?;
        Ok(())
    })
}
