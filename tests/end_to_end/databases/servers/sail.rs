//! Starts a Sail cluster.

use super::{INSTALL, Process, cache, folder, supervised};
use crate::harness::eventually;
use arrow_flight::sql::client::FlightSqlServiceClient;
use futures::TryStreamExt;
use tempfile::TempDir;

/// A Sail cluster: a driver that speaks Flight SQL, and its workers.
pub struct Sail {
    process: Process,
    port: u16,
    _folder: TempDir,
}

impl Sail {
    /// In `setup`, `FOLDER` stands for a place to keep tables.
    pub async fn start(setup: &[&str]) -> Self {
        let folder = folder();
        let mut server = supervised(cache().join("sail/bin/sail"), "KILL", folder.path());
        server.env("SAIL_MODE", "local-cluster").args(["flight", "server", "--ip", "127.0.0.1", "--port", "0"]);
        let mut process = Process::start(&mut server, folder.path());
        let port = eventually("Sail", async || {
            assert!(!process.has_ended(), "Sail does not start. {INSTALL}\n{}", process.log());
            let log = process.log();
            let (_, after_host) = log.split_once("Flight SQL server on 127.0.0.1:")?;
            let (port, _) = after_host.split_once("...")?;
            port.parse().ok()
        })
        .await;
        let statements = setup.iter().map(|sql| sql.replace("FOLDER", folder.path().to_str().unwrap()));
        run(port, statements).await;
        Self { process, port, _folder: folder }
    }

    /// The processor time that the cluster has used, in hundredths of a second.
    pub fn work_done(&self) -> u64 {
        let pid = self.process.child.id();
        let status = std::fs::read_to_string(format!("/proc/{pid}/stat")).unwrap();
        let (_, after_name) = status.rsplit_once(") ").unwrap();
        after_name.split(' ').skip(11).take(2).map(|time| time.parse::<u64>().unwrap()).sum()
    }

    pub fn url(&self) -> String {
        format!("flightsql://127.0.0.1:{}", self.port)
    }
}

async fn run(port: u16, statements: impl Iterator<Item = String>) {
    let endpoint = tonic::transport::Endpoint::from_shared(format!("http://127.0.0.1:{port}")).unwrap();
    let channel = eventually("Sail's port", async || endpoint.connect().await.ok()).await;
    let mut client = FlightSqlServiceClient::new(channel);
    for sql in statements {
        let flight = client.execute(sql.clone(), None).await.expect(&sql);
        for part in flight.endpoint {
            let batches = client.do_get(part.ticket.unwrap()).await.expect(&sql);
            batches.try_collect::<Vec<_>>().await.expect(&sql);
        }
    }
}
