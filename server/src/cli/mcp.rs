//! `candela mcp`: the tables, queries, questions and functions as MCP tools.

use super::{answers, output::Output};
use crate::{Chat, Explorer, TurnStatus};
use anyhow::{Context as _, bail};
use candela_engine::{
    Data, Values,
    params::{Field, FieldType, Shape},
    text,
};
use rmcp::{ErrorData, RoleServer, ServerHandler, ServiceExt, model::*, service::RequestContext};
use serde_json::{Value, json};

/// A tool's reply goes into a model's context.
const MOST_ROWS: usize = 200;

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

fn tool(name: &str, description: &str, fields: &[Field]) -> Tool {
    let properties: Values = fields.iter().map(|field| (field.name.clone(), property(field))).collect();
    let required: Vec<&String> =
        fields.iter().filter(|field| field.required && field.value.is_null()).map(|field| &field.name).collect();
    let schema: Values = [("type", json!("object")), ("properties", json!(properties)), ("required", json!(required))]
        .into_iter()
        .map(|(key, value)| (key.into(), value))
        .collect();
    Tool::new(name.to_string(), description.to_string(), schema)
}

fn property(field: &Field) -> Value {
    let mut item = match field.kind {
        FieldType::Integer | FieldType::Number | FieldType::Boolean => json!({ "type": field.kind }),
        FieldType::Date => json!({ "type": "string", "format": "date" }),
        _ => json!({ "type": "string" }),
    };
    let options = field
        .options
        .as_ref()
        .filter(|_| field.depends_on.is_empty())
        .map(|options| options.iter().map(|choice| choice.value.clone()).collect());
    for (key, value) in
        [("enum", options.unwrap_or_default()), ("minimum", field.minimum.clone()), ("maximum", field.maximum.clone())]
    {
        if value.is_array() || value.is_number() {
            item[key] = value;
        }
    }
    let mut property = if field.shape == Shape::One { item } else { json!({ "type": "array", "items": item }) };
    property["description"] = json!(field.help);
    if !field.value.is_null() {
        property["default"] = field.value.clone();
    }
    property
}

/// Tool names allow few characters, and the prefix keeps them apart from the built-in tools.
fn tool_name(function: &str) -> String {
    format!("fetch_{}", function.replace(|c: char| !c.is_ascii_alphanumeric() && c != '-', "_"))
}

fn bounded(data: &Data, mut notes: Vec<String>) -> anyhow::Result<Output> {
    notes.extend(
        (data.rows() > MOST_ROWS)
            .then(|| format!("These are the first {MOST_ROWS} of {}.", text::counted(data.rows(), "row"))),
    );
    Ok(Output::new(Some(&data.slice(0, MOST_ROWS)), notes)?.with("row_count", data.rows()))
}

impl Server {
    async fn call(&self, name: &str, args: Values) -> anyhow::Result<String> {
        let (app, conversation) = (&self.explorer.app, &self.chat.0);
        let given = |name: &str| {
            args.get(name)
                .and_then(Value::as_str)
                .with_context(|| format!("The argument \"{name}\" is required, as text."))
        };
        let catalog = conversation.catalogs().await?.0;
        match name {
            "list_tables" => Ok(json!(catalog.tables().iter().map(|table| json!({ "name": catalog.label(table), "rows": table.rows, "columns": table.column_names() })).collect::<Vec<_>>()).to_string()),
            "describe_table" => {
                let table = catalog.get(given("table")?)?;
                let summary = app.engine().summary(table).await?;
                let columns = summary.columns.iter().map(|own| {
                    let (range, values) = (own.range.as_ref(), own.values.iter().take(8).map(|(value, _)| value).collect::<Vec<_>>());
                    let mut column = json!({ "name": own.column.name, "type": own.column.kind, "comment": table.column_comments.get(&own.column.name) });
                    if !app.settings.schema_only {
                        (column["range"], column["common_values"]) = (json!(range), json!(values));
                    }
                    column
                });
                Ok(json!({ "name": catalog.label(table), "rows": table.rows, "comment": table.comment, "columns": columns.collect::<Vec<_>>(), "notes": table.notes }).to_string())
            }
            "sql" => {
                let (data, notes) = answers::run_query(&self.explorer, &catalog, given("query")?).await?;
                bounded(&data, notes)?.json()
            }
            "ask" => {
                let answer = self.chat.ask(given("question")?).await?;
                if answer.status == TurnStatus::Failed {
                    bail!(answer.text);
                }
                let output = answer.data.as_ref().map_or_else(|| Output::new(None, Vec::new()), |data| bounded(data, answer.notes.clone()))?;
                output.with("status", json!(answer.status)).with("sql", answer.sql).with("text", answer.text).with("suggestions", answer.suggestions).json()
            }
            _ => {
                let function = app.functions().list().into_iter().find(|function| tool_name(&function.name) == name).with_context(|| format!("There is no tool \"{name}\"."))?;
                let table = conversation.keep_table(0, app.functions().fetch(&function.name, &args, &conversation.id, false, drop).await?).await?;
                bounded(table.data.as_ref().context("The function gave no rows.")?, table.notes.iter().map(|note| note.text.clone()).collect())?.with("table", table.name).json()
            }
        }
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
        let text = |name: &str, help: &str| {
            let mut field = Field::new(name, FieldType::Text);
            (field.required, field.help) = (true, help.into());
            [field]
        };
        let mut tools = vec![
            tool("list_tables", "Lists the tables with their columns.", &[]),
            tool(
                "describe_table",
                "Gives a table's column types, ranges, common values and notes.",
                &text("table", "A name from list_tables."),
            ),
            tool("sql", "Runs one read-only query, in PostgreSQL's dialect.", &text("query", "A SELECT.")),
            tool(
                "ask",
                "Answers a question about the data with a query, its rows and an explanation.",
                &text("question", "In plain words."),
            ),
        ];
        let functions = self.explorer.app.functions();
        for function in functions.list() {
            let fields = functions.params(&function.name, "").map(|params| params.fields).unwrap_or_default();
            tools.push(tool(
                &tool_name(&function.name),
                &format!("{} The result becomes a table.", function.description),
                &fields,
            ));
        }
        Ok(ListToolsResult::with_all_items(tools))
    }

    async fn call_tool(
        &self,
        request: CallToolRequestParams,
        context: RequestContext<RoleServer>,
    ) -> Result<CallToolResponse, ErrorData> {
        let outcome =
            context.ct.run_until_cancelled(self.call(&request.name, request.arguments.unwrap_or_default())).await;
        Ok(match outcome.unwrap_or_else(|| Err(anyhow::anyhow!("It was cancelled."))) {
            Ok(text) => CallToolResult::success(vec![ContentBlock::text(text)]),
            Err(error) => CallToolResult::error(vec![ContentBlock::text(format!("{error:#}"))]),
        }
        .into())
    }
}
