//! Versions of tables, by which a result can tell that the rows it read have changed since.

use super::Conversation;
use candela_engine::{Origin, Table, read::file_stamp, text};
use serde_json::json;

impl Conversation {
    /// Stays the same over restarts, and changes when the table's rows may have.
    ///
    /// `None` where that cannot be told, as for a database's tables and for frames that were given in code.
    pub fn table_version(&self, table: &Table) -> Option<String> {
        if let Some(call) = &table.fetched {
            return Some(text::digest(json!([call.function, call.args, call.at]).to_string()));
        }
        let stamp = table.stamp.as_ref()?;
        let mut parts = vec![json!(stamp)];
        if let Some(file) = &table.file
            && matches!(table.origin, Origin::File | Origin::Upload)
        {
            parts.push(json!([file.part, file.options]));
            // A served Parquet file is queried where it lies, so its rows change with it.
            if table.origin == Origin::File && file.typed && table.data.is_none() {
                parts.push(json!(file_stamp(&file.path)));
            }
        }
        Some(text::digest(json!(parts).to_string()))
    }
}

#[cfg(test)]
mod tests {
    use crate::{
        Builder, Explorer, Function, Source,
        conversation::{Conversation, testing::Fixture},
        polars::df,
    };
    use axum::{Router, extract::State, routing::get};
    use candela_engine::{Values, lock};
    use serde_json::json;
    use std::sync::{Arc, Mutex};

    async fn version_of(conversation: &Conversation, label: &str) -> Option<String> {
        conversation.table_version(&conversation.table(label).await.unwrap())
    }

    async fn version(fixture: &Fixture, label: &str) -> String {
        version_of(&fixture.conversation, label).await.expect("it has a version")
    }

    #[tokio::test]
    async fn an_upload_keeps_its_version_until_it_is_replaced() {
        let fixture = Fixture::start(Builder::default()).await;
        fixture.upload("sales.csv", "amount\n1\n").await;
        let first = version(&fixture, "sales").await;
        let fixture = fixture.restart(Builder::default()).await;
        assert_eq!(version(&fixture, "sales").await, first);
        fixture.upload("sales.csv", "amount\n2\n").await;
        assert_ne!(version(&fixture, "sales").await, first);
    }

    #[tokio::test]
    async fn other_reading_options_give_another_version() {
        let files = tempfile::tempdir().unwrap();
        std::fs::write(files.path().join("served.csv"), "amount\n1\n").unwrap();
        let fixture = Fixture::start(Explorer::builder().data(files.path().to_str().unwrap())).await;
        fixture.upload("uploaded.csv", "amount\n1\n").await;
        for label in ["served", "uploaded"] {
            let before = version(&fixture, label).await;
            let table = fixture.conversation.table(label).await.unwrap();
            let options = serde_json::from_value(json!({"header_row": 0})).unwrap();
            fixture.conversation.set_options(&table, options).await.unwrap();
            assert_ne!(version(&fixture, label).await, before, "{label}");
        }
    }

    #[tokio::test]
    async fn a_served_file_has_the_version_of_the_rows_that_were_read() {
        let files = tempfile::tempdir().unwrap();
        let path = files.path().join("sales.csv");
        std::fs::write(&path, "amount\n1\n").unwrap();
        let builder = Explorer::builder().data(path.to_str().unwrap());
        let fixture = Fixture::start(builder.clone()).await;
        let first = version(&fixture, "sales").await;
        let fixture = fixture.restart(builder.clone()).await;
        assert_eq!(version(&fixture, "sales").await, first);
        std::fs::write(&path, "amount\n22\n").unwrap();
        let second = version(&fixture, "sales").await;
        assert_ne!(second, first);
        let fixture = fixture.restart(builder).await;
        assert_eq!(version(&fixture, "sales").await, second);
    }

    #[tokio::test]
    async fn a_served_url_keeps_its_version_until_its_bytes_change() {
        let body = Arc::new(Mutex::new("amount\n1\n"));
        let reply = async |State(body): State<Arc<Mutex<&'static str>>>| *lock(&body);
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let builder = Explorer::builder().data(format!("http://{}/sales.csv", listener.local_addr().unwrap()));
        let router = Router::new().route("/sales.csv", get(reply)).with_state(body.clone());
        tokio::spawn(axum::serve(listener, router).into_future());
        let fixture = Fixture::start(builder.clone()).await;
        let first = version(&fixture, "sales").await;
        let fixture = fixture.restart(builder.clone()).await;
        assert_eq!(version(&fixture, "sales").await, first);
        *lock(&body) = "amount\n2\n";
        let fixture = fixture.restart(builder).await;
        assert_ne!(version(&fixture, "sales").await, first);
    }

    #[derive(serde::Deserialize, schemars::JsonSchema)]
    struct NoArguments {}

    /// Calls `prices` afresh, and gives its table's name.
    async fn fetch_prices(fixture: &Fixture) -> String {
        let conversation = &fixture.conversation;
        let table = conversation.app.functions().fetch("prices", &Values::new(), "", true, drop).await.unwrap();
        conversation.keep_table(0, table).await.unwrap().name
    }

    #[tokio::test]
    async fn a_fetched_table_keeps_its_version_until_it_is_fetched_again() {
        let prices = async |_: NoArguments| anyhow::Ok(df!("price" => [1])?);
        let builder = Explorer::builder().function(Function::new("prices", "Prices.", prices));
        let fixture = Fixture::start(builder.clone()).await;
        let name = fetch_prices(&fixture).await;
        let first = version(&fixture, &name).await;
        let fixture = fixture.restart(builder).await;
        assert_eq!(version(&fixture, &name).await, first);
        fetch_prices(&fixture).await;
        assert_ne!(version(&fixture, &name).await, first);
    }

    #[tokio::test]
    async fn a_frame_that_was_given_in_code_has_no_version() {
        let source = Source::from_frame("sales", &df!("amount" => [1]).unwrap()).unwrap();
        let fixture = Fixture::start(Explorer::builder().source(source)).await;
        assert_eq!(version_of(&fixture.conversation, "sales").await, None);
    }
}
