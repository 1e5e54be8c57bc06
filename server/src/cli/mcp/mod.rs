//! `candela mcp`: the tables, queries, questions and functions as MCP tools.

mod rows;
mod tables;
mod tools;

use super::{answers, options::size};
use crate::{Chat, Explorer, TurnStatus};
use anyhow::{Context as _, bail};
use candela_engine::{Catalog, Values, text};
use rmcp::{ErrorData, RoleServer, ServerHandler, ServiceExt, model::*, service::RequestContext};
use rows::RowsReply;
use serde_json::{Value, json};

const SMALLEST_REPLY_SIZE: u64 = 1 << 10;
/// The most bytes that one character takes.
const CHARACTER_BYTES: usize = 4;

/// One conversation lasts as long as the connection, so fetched tables stay and follow-ups work.
struct Server {
    explorer: Explorer,
    chat: Chat,
    /// A conversation answers one question at a time, so those that come together wait here in their order.
    turn_to_ask: tokio::sync::Mutex<()>,
    /// A tool's reply goes into a model's context.
    reply_bytes: usize,
}

pub(super) fn reply_size(text: &str) -> Result<usize, String> {
    match size(text)? {
        bytes if bytes < SMALLEST_REPLY_SIZE => Err("give at least 1KB".into()),
        bytes => Ok(usize::try_from(bytes).unwrap_or(usize::MAX)),
    }
}

pub(super) async fn serve(explorer: &Explorer, reply_bytes: usize) -> anyhow::Result<()> {
    let chat = explorer.chat().await?;
    let server = Server { explorer: explorer.clone(), chat, turn_to_ask: tokio::sync::Mutex::default(), reply_bytes };
    server.serve(rmcp::transport::stdio()).await?.waiting().await?;
    Ok(())
}

fn text_argument<'a>(args: &'a Values, name: &str) -> anyhow::Result<&'a str> {
    args.get(name).and_then(Value::as_str).with_context(|| format!("The argument \"{name}\" is required, as text."))
}

impl Server {
    async fn call(&self, tool: &str, args: Values) -> anyhow::Result<String> {
        if tool == "sql" {
            self.chat.0.offer_pipelines(text_argument(&args, "query")?).await?;
        }
        let (catalog, _) = self.chat.0.catalogs().await?;
        match tool {
            "list_tables" => {
                let search = args.get("search").and_then(Value::as_str).unwrap_or_default();
                tables::list(&catalog, search, self.reply_bytes)
            }
            "describe_table" => {
                tables::describe(&self.explorer.app, &catalog, text_argument(&args, "table")?, self.reply_bytes).await
            }
            "sql" => self.query(&catalog, text_argument(&args, "query")?).await,
            "ask" => self.ask(text_argument(&args, "question")?).await,
            _ => self.fetch(tool, &args).await,
        }
    }

    async fn query(&self, catalog: &Catalog, sql: &str) -> anyhow::Result<String> {
        let (data, notes) = answers::run_query(&self.explorer, catalog, sql).await?;
        RowsReply::new(Some(&data), notes)?.json_within(self.reply_bytes)
    }

    async fn ask(&self, question: &str) -> anyhow::Result<String> {
        let turn = self.turn_to_ask.lock().await;
        // A question that was cancelled may still be ending.
        self.chat.0.idle().await;
        let answer = self.chat.ask(question).await?;
        drop(turn);
        if answer.status == TurnStatus::Failed {
            bail!(answer.text);
        }
        let mut results = Vec::new();
        for result in answer.results {
            let rows = RowsReply::new(Some(&result.data), result.notes)?;
            results.push(rows.with("name", result.name).with("sql", result.sql));
        }
        RowsReply::new(answer.data.as_ref(), answer.notes)?
            .with_results(results)
            .with("status", json!(answer.status))
            .with("sql", answer.sql)
            .with("text", answer.text)
            .with("suggestions", answer.suggestions)
            .json_within(self.reply_bytes)
    }

    async fn fetch(&self, tool: &str, args: &Values) -> anyhow::Result<String> {
        let conversation = &self.chat.0;
        let functions = self.explorer.app.functions();
        let function = functions.list().into_iter().find(|function| tools::name_for_function(&function.name) == tool);
        let function = function.with_context(|| format!("There is no tool \"{tool}\"."))?;
        let fetched = functions.fetch(&function.name, args, &conversation.id, false, drop).await?;
        let table = conversation.keep_table(0, fetched).await?;
        let data = table.data.as_ref().context("The function gave no rows.")?;
        let notes = table.notes.iter().map(|note| note.text.clone()).collect();
        RowsReply::new(Some(data), notes)?.with("table", table.name).json_within(self.reply_bytes)
    }
}

impl ServerHandler for Server {
    fn get_info(&self) -> ServerConfig {
        ServerConfig::new(ServerCapabilities::builder().enable_tools().build())
            .with_server_info(Implementation::new("candela", env!("CARGO_PKG_VERSION")))
    }

    async fn list_tools(
        &self,
        _: Option<PaginatedRequestParams>,
        _: RequestContext<RoleServer>,
    ) -> Result<ListToolsResult, ErrorData> {
        Ok(ListToolsResult::with_all_items(tools::list(&self.explorer.app.functions())))
    }

    async fn call_tool(
        &self,
        request: CallToolRequestParams,
        context: RequestContext<RoleServer>,
    ) -> Result<CallToolResponse, ErrorData> {
        let calling = self.call(&request.name, request.arguments.unwrap_or_default());
        let result = match context.ct.run_until_cancelled(calling).await {
            Some(Ok(text)) => CallToolResult::success(vec![ContentBlock::text(text)]),
            Some(Err(error)) => {
                let longest = self.reply_bytes / CHARACTER_BYTES - 1;
                let message = text::clip(&candela_engine::error_text(&error), longest);
                CallToolResult::error(vec![ContentBlock::text(message)])
            }
            None => CallToolResult::error(vec![ContentBlock::text("It was cancelled.".to_string())]),
        };
        Ok(result.into())
    }
}
