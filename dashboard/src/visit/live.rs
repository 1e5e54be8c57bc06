//! The `live` source: whether each of some websites answers.

use candela_engine::{
    Data, Error, Result, Table, client_builder, describe_failure,
    polars::{frame::DataFrame, prelude::Column},
};
use futures::StreamExt;
use std::time::Duration;

const PATIENCE: Duration = Duration::from_secs(10);
const AT_ONCE: usize = 16;

pub(super) async fn status(urls: &[String]) -> Result<Table> {
    let client = client_builder().timeout(PATIENCE).build().map_err(|error| Error::new(describe_failure(&error)))?;
    let requests: Vec<_> = urls.iter().map(|url| client.get(url).send()).collect();
    let answers = futures::stream::iter(requests).buffered(AT_ONCE);
    let codes: Vec<Option<i64>> =
        answers.map(|answer| answer.ok().map(|reply| reply.status().as_u16().into())).collect().await;
    let live: Vec<bool> = codes.iter().map(|code| code.is_some_and(|code| (200..300).contains(&code))).collect();
    let columns =
        vec![Column::new("url".into(), urls), Column::new("live".into(), live), Column::new("status".into(), codes)];
    Table::in_memory("status", &Data::from_frame(&DataFrame::new(urls.len(), columns)?)?)
}
