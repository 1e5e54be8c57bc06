//! The report as a Jupyter notebook. Each table and chart is a cell that runs, and comes with its output.

use super::{Block, Report, Table, markdown};
use candela_agents::markdown::escape;
use candela_engine::{Kind, text};
use serde_json::{Map, Value, json};

/// A JSON string is also a Python string, so no data is ever read as code.
fn python(value: &Value) -> String {
    format!("json.loads({})", json!(value.to_string()))
}

/// Python that makes a frame with every digit, and with the types of the table's columns.
fn frame_source(table: &Table) -> String {
    let names = text::unique_names(table.columns.iter().map(|column| column.name.as_str()));
    let mut types = Map::new();
    for (index, (name, column)) in names.iter().zip(&table.columns).enumerate() {
        let cells: Vec<Option<&str>> = table.rows.iter().map(|row| row[index].as_deref()).collect();
        if let Some(pandas_type) = pandas_type(column.kind, &cells) {
            types.insert(name.clone(), pandas_type.into());
        }
    }
    let mut rows = Vec::new();
    for row in &table.rows {
        let cells = row.iter().zip(&table.columns).map(|(cell, column)| literal(column.kind, cell.as_deref()));
        rows.push(format!("[{}]", cells.collect::<Vec<_>>().join(", ")));
    }
    let lines = [
        format!("import json\nimport pandas\n\n# {}", table.caption),
        format!("rows = json.loads({})", json!(format!("[{}]", rows.join(", ")))),
        format!("columns = {}", python(&json!(names))),
        format!("types = {}", python(&Value::Object(types))),
        "pandas.DataFrame(rows, columns=columns, dtype=object).astype(types)".into(),
    ];
    lines.join("\n")
}

/// A cell as JSON. Python's reader also knows `NaN` and `Infinity`.
fn literal(kind: Kind, cell: Option<&str>) -> String {
    match cell {
        Some(number) if kind.is_numeric() => number.replace("inf", "Infinity"),
        Some(truth) if kind == Kind::Boolean => truth.into(),
        other => json!(other).to_string(),
    }
}

/// `None` leaves the cells as they are, where pandas has no type that holds them all.
fn pandas_type(kind: Kind, cells: &[Option<&str>]) -> Option<&'static str> {
    let has_missing = cells.contains(&None);
    let all = |holds: fn(&str) -> bool| cells.iter().flatten().all(|cell| holds(cell));
    Some(match kind {
        Kind::Integer if !all(|cell| cell.parse::<i64>().is_ok()) => return None,
        Kind::Integer if has_missing => "Int64",
        Kind::Integer => "int64",
        Kind::Number | Kind::Decimal => "float64",
        Kind::Boolean if has_missing => "boolean",
        Kind::Boolean => "bool",
        Kind::Date | Kind::Timestamp if !all(|cell| ("1678".."2262").contains(&cell)) => return None,
        Kind::Timestamp if !all(|cell| !cell.ends_with('Z')) => "datetime64[ns, UTC]",
        Kind::Date | Kind::Timestamp => "datetime64[ns]",
        _ => return None,
    })
}

fn prose_cell(text: String) -> Value {
    json!({ "cell_type": "markdown", "metadata": {}, "source": text })
}

fn code_cell(source: String, output: Value) -> Value {
    json!({
        "cell_type": "code",
        "metadata": {},
        "execution_count": null,
        "source": source,
        "outputs": [{ "output_type": "display_data", "metadata": {}, "data": output }],
    })
}

fn cell(block: &Block) -> Value {
    match block {
        Block::Table(table) => {
            // Jupyter reads what stands between two dollar signs as a formula.
            let shown = markdown::block(block).replace('$', "\\$");
            code_cell(frame_source(table), json!({ "text/markdown": shown, "text/plain": table.caption }))
        }
        Block::Chart(spec) => {
            // JupyterLab knows version 5, which reads everything that we write.
            let bundle = json!({ "application/vnd.vegalite.v5+json": spec, "text/plain": "A Vega-Lite chart" });
            let imports = "import json\nfrom IPython.display import display";
            code_cell(format!("{imports}\n\ndisplay({}, raw=True)", python(&bundle)), bundle)
        }
        other => prose_cell(markdown::block(other)),
    }
}

pub(super) fn render(report: &Report) -> anyhow::Result<String> {
    let mut cells = vec![prose_cell(format!("# {}", escape(&report.title)))];
    cells.extend(report.blocks.iter().map(cell));
    for (index, cell) in cells.iter_mut().enumerate() {
        cell["id"] = json!(format!("cell-{index}"));
    }
    let metadata = json!({
        "kernelspec": { "name": "python3", "display_name": "Python 3", "language": "python" },
        "language_info": { "name": "python" },
    });
    let notebook = json!({ "nbformat": 4, "nbformat_minor": 5, "metadata": metadata, "cells": cells });
    Ok(serde_json::to_string_pretty(&notebook)?)
}
