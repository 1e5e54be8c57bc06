//! The tools that `candela mcp` offers, each with the JSON Schema of its arguments.

use candela_engine::{
    Values,
    functions::Functions,
    params::{Field, FieldType, Shape, value_text},
};
use rmcp::model::{Tool, ToolAnnotations};
use serde_json::{Value, json};

const FUNCTION_PREFIX: &str = "fetch_";

pub(super) fn list(functions: &Functions) -> Vec<Tool> {
    let mut search = required_text("search", "Lists only the tables that have this in their names.");
    search.required = false;
    let mut tools = vec![
        tool("list_tables", "Lists the tables with their columns.", &[search]),
        tool(
            "describe_table",
            "Gives a table's column types, ranges, common values and notes.",
            &[required_text("table", "A name from list_tables.")],
        ),
        tool("sql", "Runs one read-only query, in PostgreSQL's dialect.", &[required_text("query", "A SELECT.")]),
        tool(
            "ask",
            "Answers a question about the data with a query, its rows and an explanation.",
            &[required_text("question", "In plain words.")],
        ),
    ];
    for function in functions.list() {
        let fields = functions.params(&function.name, "").map(|params| params.fields).unwrap_or_default();
        let description = format!("{} The result becomes a table.", function.description);
        tools.push(tool(&name_for_function(&function.name), &description, &fields));
    }
    tools
}

/// Tool names allow few characters, and the prefix keeps them apart from the built-in tools.
pub(super) fn name_for_function(function: &str) -> String {
    let is_forbidden = |character: char| !character.is_ascii_alphanumeric() && character != '-';
    format!("{FUNCTION_PREFIX}{}", function.replace(is_forbidden, "_"))
}

fn required_text(name: &str, help: &str) -> Field {
    let mut field = Field::new(name, FieldType::Text);
    field.required = true;
    field.help = help.into();
    field
}

fn tool(name: &str, description: &str, fields: &[Field]) -> Tool {
    let mut properties = Values::new();
    let mut required = Vec::new();
    for field in fields {
        properties.insert(field.name.clone(), field_schema(field));
        if field.required && field.value.is_null() {
            required.push(&field.name);
        }
    }
    let mut schema = Values::new();
    schema.insert("type".into(), json!("object"));
    schema.insert("properties".into(), json!(properties));
    schema.insert("required".into(), json!(required));
    // A question may lead to a function's call, and a function may reach any server.
    let reaches_outside = name == "ask" || name.starts_with(FUNCTION_PREFIX);
    let annotations = ToolAnnotations::new().read_only(true).destructive(false).open_world(reaches_outside);
    Tool::new(name.to_string(), description.to_string(), schema).with_annotations(annotations)
}

fn field_schema(field: &Field) -> Value {
    let mut schema = value_schema(field);
    if field.shape != Shape::One {
        schema = json!({ "type": "array", "items": schema });
    }
    schema["description"] = json!(field_description(field));
    if !field.value.is_null() {
        schema["default"] = field.value.clone();
    }
    schema
}

/// The help, and what a schema cannot say.
fn field_description(field: &Field) -> String {
    let mut sentences = vec![field.help.clone()];
    if field.depends_on.is_empty() {
        for choice in field.options.iter().flatten() {
            let value = value_text(&choice.value);
            if !value.eq_ignore_ascii_case(&choice.label) {
                sentences.push(format!("{value} is {}.", choice.label));
            }
        }
    } else {
        let inputs = field.depends_on.join(" and ");
        sentences.push(format!("It depends on {inputs}, so give the {inputs} that it belongs to."));
    }
    sentences.join(" ").trim().to_string()
}

/// The schema of one value, of which a field may take several.
fn value_schema(field: &Field) -> Value {
    let mut schema = match field.kind {
        FieldType::Integer | FieldType::Number | FieldType::Boolean => json!({ "type": field.kind }),
        FieldType::Date => json!({ "type": "string", "format": "date" }),
        _ => json!({ "type": "string" }),
    };
    if let Some(options) = &field.options
        && field.depends_on.is_empty()
    {
        schema["enum"] = options.iter().map(|choice| choice.value.clone()).collect();
    }
    if field.minimum.is_number() {
        schema["minimum"] = field.minimum.clone();
    }
    if field.maximum.is_number() {
        schema["maximum"] = field.maximum.clone();
    }
    schema
}
