//! Starts SeaweedFS, which speaks S3.

use super::{Process, cache, folder, supervised};
use crate::harness::{Place, wait_until};
use object_store::{
    ObjectStoreExt, RetryConfig,
    aws::{AmazonS3, AmazonS3Builder},
    path::Path as Key,
};
use serde_json::json;
use std::{
    cell::RefCell,
    net::{TcpListener, TcpStream},
    path::{Path, PathBuf},
    process::Command,
};
use tempfile::TempDir;

/// The secret key of `reader`, who may read the bucket `lake` alone. Anyone may read the bucket `open`.
pub const SECRET_KEY: &str = "hunter2/s3cr+t";
const PARTS: [&str; 4] = ["master", "volume", "filer", "s3"];

pub struct Seaweed {
    process: Process,
    port: u16,
    /// It leaves these behind when it is killed.
    sockets: Vec<PathBuf>,
    _folder: TempDir,
}

impl Seaweed {
    pub async fn start() -> Self {
        let folder = folder();
        let identity = |name: &str, actions: [&str; 2]| {
            let credentials = json!({ "accessKey": name, "secretKey": SECRET_KEY });
            json!({ "name": name, "credentials": [credentials], "actions": actions })
        };
        let anyone = json!({ "name": "anonymous", "actions": ["Read:open", "List:open"] });
        let identities =
            [identity("admin", ["Admin", "Write"]), identity("reader", ["Read:lake", "List:lake"]), anyone];
        std::fs::write(folder.path().join("s3.json"), json!({ "identities": identities }).to_string()).unwrap();
        let sockets = RefCell::default();
        let is_ready = |port| TcpStream::connect(("127.0.0.1", port)).is_ok();
        let serve = |port| command(folder.path(), port, &mut sockets.borrow_mut());
        let (process, port) = Process::on_free_port(folder.path(), serve, is_ready).await;
        Self { process, port, sockets: sockets.take(), _folder: folder }
    }

    pub fn port(&self) -> u16 {
        self.port
    }

    pub fn endpoint(&self) -> String {
        format!("http://127.0.0.1:{}", self.port)
    }

    /// A place whose commands have the key of `reader`.
    pub fn place(&self) -> Place {
        let place = Place::new().with("AWS_ENDPOINT_URL", &self.endpoint());
        place.with("AWS_ACCESS_KEY_ID", "reader").with("AWS_SECRET_ACCESS_KEY", SECRET_KEY)
    }

    /// `path` starts with the bucket, which is made if it is missing.
    pub async fn put(&self, path: &str, content: impl AsRef<[u8]>) {
        let (store, key) = self.store_and_key(path);
        wait_until("an upload", async || store.put(&key, content.as_ref().to_vec().into()).await.is_ok()).await;
    }

    pub async fn delete(&self, path: &str) {
        let (store, key) = self.store_and_key(path);
        store.delete(&key).await.unwrap();
    }

    /// From now on it takes connections and answers none.
    pub fn freeze(&self) {
        let stop = format!("kill -STOP {}", self.process.child.id());
        assert!(Command::new("sh").args(["-c", &stop]).status().unwrap().success());
    }

    fn store_and_key(&self, path: &str) -> (AmazonS3, Key) {
        // This installs the TLS back end.
        let _ = candela::http_client();
        let (bucket, key) = path.split_once('/').unwrap();
        let builder = AmazonS3Builder::new()
            .with_endpoint(self.endpoint())
            .with_allow_http(true)
            .with_retry(RetryConfig { max_retries: 0, ..RetryConfig::default() })
            .with_access_key_id("admin")
            .with_secret_access_key(SECRET_KEY);
        (builder.with_bucket_name(bucket).build().unwrap(), Key::parse(key).unwrap())
    }
}

fn command(folder: &Path, s3_port: u16, sockets: &mut Vec<PathBuf>) -> Command {
    let installed = cache().join("seaweedfs/bin/weed");
    let mut server = supervised(if installed.exists() { installed } else { "weed".into() }, "KILL", folder);
    let settings = "server -dir=. -ip=127.0.0.1 -ip.bind=127.0.0.1 -master.telemetry=false -master.peers=none \
        -master.volumeSizeLimitMB=256 -volume.max=100 -volume.minFreeSpace=0 -filer -filer.localSocket=filer.sock \
        -s3 -s3.config=s3.json -s3.localSocket=s3.sock -s3.port.iceberg=0";
    server.args(settings.split(' '));
    let mut held = Vec::new();
    let mut free_port = || {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port();
        held.push(listener);
        port
    };
    for part in PARTS {
        let port = if part == "s3" { s3_port } else { free_port() };
        let grpc_port = free_port();
        server.arg(format!("-{part}.port={port}")).arg(format!("-{part}.port.grpc={grpc_port}"));
        sockets.push(format!("/tmp/seaweedfs-{part}-grpc-{grpc_port}.sock").into());
    }
    server
}

impl Drop for Seaweed {
    fn drop(&mut self) {
        for socket in &self.sockets {
            let _ = std::fs::remove_file(socket);
        }
    }
}
