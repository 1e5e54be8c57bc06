//! A database that takes connections and then says nothing.

use super::{servers::Postgres, sql};
use crate::harness::{Model, PENGUINS, Place, assert_has, plan, wait_until};
use serde_json::json;
use std::time::Duration;
use tokio::{
    net::{TcpListener, TcpStream},
    sync::watch,
};

/// Less than every time limit on a database, and ample for a question about a small file.
const PROMPTLY: Duration = Duration::from_secs(25);

/// A server behind a link that can be frozen.
struct Link {
    url: String,
    is_frozen: watch::Sender<bool>,
    _server: Postgres,
}

impl Link {
    async fn start(is_frozen: bool) -> Self {
        let server = Postgres::start("CREATE TABLE orders AS SELECT 1 AS n; CREATE TABLE refunds (n int)").await;
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let port = server.port();
        let url = server.url().replace(&format!(":{port}/"), &format!(":{}/", listener.local_addr().unwrap().port()));
        let (is_frozen, state) = watch::channel(is_frozen);
        tokio::spawn(async move {
            while let Ok((client, _)) = listener.accept().await {
                tokio::spawn(carry(client, port, state.clone()));
            }
        });
        Self { url, is_frozen, _server: server }
    }
}

async fn carry(mut client: TcpStream, port: u16, mut is_frozen: watch::Receiver<bool>) {
    let Ok(mut server) = TcpStream::connect(("127.0.0.1", port)).await else { return };
    let mut copying = std::pin::pin!(tokio::io::copy_bidirectional(&mut client, &mut server));
    while is_frozen.wait_for(|is_frozen| !is_frozen).await.is_ok() {
        tokio::select! {
            _ = &mut copying => return,
            _ = is_frozen.changed() => {}
        }
    }
}

async fn promptly<T>(work: impl Future<Output = T>) -> T {
    tokio::time::timeout(PROMPTLY, work).await.expect("it waited for the database")
}

#[tokio::test]
async fn a_question_about_a_file_does_not_wait() {
    let link = Link::start(false).await;
    let place = Place::new();
    let server = place.serve(&[&link.url, PENGUINS, "--query-timeout", "3600"]).await;
    link.is_frozen.send_replace(true);
    let chat = promptly(server.chat()).await;
    assert_has(promptly(chat.get("/tables")).await, "orders");
    assert_eq!(promptly(chat.ask_for_rows("How many penguins?")).await, json!([["344"]]));
}

#[tokio::test]
async fn a_models_question_about_a_file_does_not_wait() {
    let link = Link::start(false).await;
    let model = Model::start().await;
    model.on("plan", [plan(&["sql"], "SELECT count(*) FROM penguins")]);
    let place = Place::new().with_model(&model);
    let server = place.serve(&[&link.url, PENGUINS, "--query-timeout", "3600"]).await;
    link.is_frozen.send_replace(true);
    let chat = server.chat().await;
    assert_eq!(promptly(chat.ask_for_rows("How many penguins?")).await, json!([["344"]]));
}

#[tokio::test]
async fn start_up_goes_on_and_the_tables_come_later() {
    let link = Link::start(true).await;
    let place = Place::new();
    let server = promptly(place.serve(&[&link.url, PENGUINS])).await;
    assert_has(place.log(), "Its tables appear when it does.");
    let chat = server.chat().await;
    assert_eq!(chat.ask_for_rows("SELECT count(*) FROM penguins").await, json!([["344"]]));
    link.is_frozen.send_replace(false);
    wait_until("the tables", async || chat.get("/tables").await.to_string().contains("orders")).await;
    assert_eq!(chat.ask_for_rows("SELECT n FROM orders").await, json!([["1"]]));
}

#[tokio::test]
async fn a_command_waits_only_for_a_database_that_it_reads() {
    let link = Link::start(true).await;
    assert_eq!(promptly(sql("SELECT count(*) FROM penguins", &[&link.url, PENGUINS])).await.rows(), "344");
    let sources = [link.url.as_str(), PENGUINS];
    let thaw = async {
        tokio::time::sleep(Duration::from_secs(10)).await;
        link.is_frozen.send_replace(false);
    };
    let (outcome, ()) = tokio::join!(sql("SELECT n FROM orders", &sources), thaw);
    assert_eq!(outcome.rows(), "1");
}
