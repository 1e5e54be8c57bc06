/** The labels of a kind of bucket's credentials. It has no field for a label that is missing. */
export interface BucketLabels {
  key_id?: string;
  secret: string;
  token: string;
  region?: string;
}

const S3: BucketLabels = {
  key_id: "Access key ID",
  secret: "Secret access key",
  token: "Session token",
  region: "Region",
};
const GOOGLE: BucketLabels = { secret: "Service account key (JSON)", token: "Access token" };
const AZURE: BucketLabels = {
  key_id: "Storage account",
  secret: "Account key",
  token: "SAS token",
};

const BUCKETS = new Map([
  ["s3", S3],
  ["s3a", S3],
  ["gs", GOOGLE],
  ["gcs", GOOGLE],
  ["az", AZURE],
  ["azure", AZURE],
  ["abfs", AZURE],
  ["abfss", AZURE],
]);

const SOURCE_SCHEME =
  /^(postgres|postgresql|mysql|mariadb|sqlite|duckdb|flightsql|grpc|snowflake|bigquery|adbc)(\+|$)/;

function schemeOf(address: string): string {
  return /^\s*([a-z][\w+.-]*):\/\//i.exec(address)?.[1]?.toLowerCase() ?? "";
}

export function bucketLabels(address: string): BucketLabels | undefined {
  return BUCKETS.get(schemeOf(address));
}

/** Whether it names a database or a bucket, and not a file on the web. */
export function isSourceAddress(address: string): boolean {
  return SOURCE_SCHEME.test(schemeOf(address)) || bucketLabels(address) !== undefined;
}
