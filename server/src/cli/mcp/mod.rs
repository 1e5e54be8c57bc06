//! `candela mcp`: the tables, queries, questions and functions as MCP tools.

mod tools;

use super::{answers, output::Output};
use crate::{Chat, Explorer, TurnStatus};
use anyhow::{Context as _, bail};
use candela_engine::{Catalog, Data, Values, insight::Exposure, text};
use rmcp::{ErrorData, RoleServer, ServerHandler, ServiceExt, model::*, service::RequestContext};
use serde_json::{Value, json};

/// A tool's reply goes into a model's context.
const MOST_ROWS: usize = 200;
const MOST_COMMON_VALUES: usize = 8;

/// One conversation lasts as long as the connection, so fetched tables stay and follow-ups work.
struct Server {
    explorer: Explorer,
    chat: Chat,
}

pub(super) async fn serve(explorer: &Explorer) -> anyhow::Result<()> {
    let server = Server { explorer: explorer.clone(), chat: explorer.chat().await? };
    server.serve(rmcp::transport::stdio()).await?.waiting().await?;
    Ok(())
}

fn first_rows(data: &Data, mut notes: Vec<String>) -> anyhow::Result<Output> {
    if data.rows() > MOST_ROWS {
        notes.push(format!("These are the first {MOST_ROWS} of {}.", text::counted(data.rows(), "row")));
    }
    Ok(Output::new(Some(&data.slice(0, MOST_ROWS)), notes)?.with("row_count", data.rows()))
}

fn text_argument<'a>(args: &'a Values, name: &str) -> anyhow::Result<&'a str> {
    args.get(name).and_then(Value::as_str).with_context(|| format!("The argument \"{name}\" is required, as text."))
}

fn list_tables(catalog: &Catalog) -> String {
    let mut tables = Vec::new();
    for table in catalog.tables() {
        tables.push(json!({ "name": catalog.label(table), "rows": table.rows, "columns": table.column_names() }));
    }
    Value::Array(tables).to_string()
}

impl Server {
    async fn call(&self, tool: &str, args: Values) -> anyhow::Result<String> {
        if tool == "sql" {
            self.chat.0.offer_pipelines(text_argument(&args, "query")?).await?;
        }
        let (catalog, _) = self.chat.0.catalogs().await?;
        match tool {
            "list_tables" => Ok(list_tables(&catalog)),
            "describe_table" => self.describe_table(&catalog, text_argument(&args, "table")?).await,
            "sql" => self.query(&catalog, text_argument(&args, "query")?).await,
            "ask" => self.ask(text_argument(&args, "question")?).await,
            _ => self.fetch(tool, &args).await,
        }
    }

    async fn describe_table(&self, catalog: &Catalog, label: &str) -> anyhow::Result<String> {
        let app = &self.explorer.app;
        let table = catalog.get(label)?;
        let table_summary = app.engine().summary(table).await?;
        let mut columns = Vec::new();
        for summary in &table_summary.columns {
            let name = &summary.column.name;
            let comment = table.column_comments.get(name);
            let mut column = json!({ "name": name, "type": summary.column.kind, "comment": comment });
            if !app.settings.schema_only && summary.exposure == Exposure::Values {
                let common_values = summary.values.iter().take(MOST_COMMON_VALUES);
                column["range"] = json!(summary.range);
                column["common_values"] = common_values.map(|(value, _)| json!(value)).collect();
            }
            columns.push(column);
        }
        let description = json!({
            "name": catalog.label(table),
            "rows": table.rows,
            "comment": table.comment,
            "columns": columns,
            "notes": table.notes,
        });
        Ok(description.to_string())
    }

    async fn query(&self, catalog: &Catalog, sql: &str) -> anyhow::Result<String> {
        let (data, notes) = answers::run_query(&self.explorer, catalog, sql).await?;
        first_rows(&data, notes)?.json()
    }

    async fn ask(&self, question: &str) -> anyhow::Result<String> {
        let answer = self.chat.ask(question).await?;
        if answer.status == TurnStatus::Failed {
            bail!(answer.text);
        }
        let mut results = Vec::new();
        for result in answer.results {
            results.push(first_rows(&result.data, result.notes)?.with("name", result.name).with("sql", result.sql));
        }
        let output = match &answer.data {
            Some(data) => first_rows(data, answer.notes)?,
            None => Output::new(None, answer.notes)?,
        };
        output
            .with_results(results)
            .with("status", json!(answer.status))
            .with("sql", answer.sql)
            .with("text", answer.text)
            .with("suggestions", answer.suggestions)
            .json()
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
        first_rows(data, notes)?.with("table", table.name).json()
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
            Some(Err(error)) => CallToolResult::error(vec![ContentBlock::text(candela_engine::error_text(&error))]),
            None => CallToolResult::error(vec![ContentBlock::text("It was cancelled.".to_string())]),
        };
        Ok(result.into())
    }
}
