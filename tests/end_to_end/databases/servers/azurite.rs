//! Starts Azurite, Microsoft's emulator of Azure's storage.

use super::{Process, cache, command, folder, output, supervised};
use std::net::TcpStream;
use tempfile::TempDir;

/// Makes the container `lake` with the files that are given, and prints a SAS token for reading it.
const FILL: &str = r#"
const { BlobServiceClient, ContainerSASPermissions } = require("@azure/storage-blob");
const [connection, ...files] = process.argv.slice(1);
(async () => {
  const container = BlobServiceClient.fromConnectionString(connection).getContainerClient("lake");
  await container.create();
  while (files.length) await container.getBlockBlobClient(files.shift()).uploadFile(files.shift());
  const expiresOn = new Date(Date.now() + 3600e3);
  const url = await container.generateSasUrl({ permissions: ContainerSASPermissions.parse("rl"), expiresOn });
  console.log(new URL(url).search);
})();
"#;

/// Its one account is `acme`.
pub struct Azurite {
    _process: Process,
    port: u16,
    folder: TempDir,
}

impl Azurite {
    pub const KEY: &str = "aHVudGVyMi1vZi1henVyZQ==";

    pub async fn start() -> Self {
        let folder = folder();
        let serve = |port: u16| {
            let mut server = supervised(cache().join("node/node_modules/.bin/azurite-blob"), "KILL", folder.path());
            server.env("AZURITE_ACCOUNTS", format!("acme:{}", Self::KEY));
            server.args(["--disableTelemetry", "--inMemoryPersistence", "--skipApiVersionCheck", "--silent"]);
            server.args(["--blobHost", "127.0.0.1", "--blobPort", &port.to_string()]);
            server
        };
        let is_ready = |port| TcpStream::connect(("127.0.0.1", port)).is_ok();
        let (process, port) = Process::on_free_port(folder.path(), serve, is_ready).await;
        Self { _process: process, port, folder }
    }

    pub fn endpoint(&self) -> String {
        format!("http://127.0.0.1:{}/acme", self.port)
    }

    pub fn connection_string(&self) -> String {
        let endpoint = self.endpoint();
        format!("DefaultEndpointsProtocol=http;AccountName=acme;AccountKey={};BlobEndpoint={endpoint}", Self::KEY)
    }

    /// Each file is a key and a path. Gives a SAS token.
    pub fn fill_lake(&self, files: &[(&str, &std::path::Path)]) -> String {
        let mut node = command("node", self.folder.path());
        node.env("NODE_PATH", cache().join("node/node_modules")).args(["-e", FILL, &self.connection_string()]);
        for (key, path) in files {
            node.arg(key).arg(path);
        }
        output(&mut node).unwrap()
    }
}
