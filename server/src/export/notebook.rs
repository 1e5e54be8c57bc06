//! The report as a Jupyter notebook. Each table and chart is a cell that runs, and comes with its output.

use super::{Block, Report, markdown};
use candela_agents::markdown::escape;
use serde_json::{Value, json};

/// A JSON string is also a Python string, so no data is ever read as code.
fn python(value: &Value) -> String {
    format!("json.loads({})", json!(value.to_string()))
}

pub(super) fn render(report: &Report) -> anyhow::Result<String> {
    let prose = |text: String| json!({ "cell_type": "markdown", "metadata": {}, "source": text });
    let shown = |source: String, data: Value| json!({ "cell_type": "code", "metadata": {}, "execution_count": null, "source": source, "outputs": [{ "output_type": "display_data", "metadata": {}, "data": data }] });
    let mut cells = vec![prose(format!("# {}", escape(&report.title)))];
    cells.extend(report.blocks.iter().map(|block| match block {
        Block::Table { columns, rows, caption } => {
            let source = format!(
                "import json\nimport pandas\n\n# {caption}\npandas.DataFrame({}, columns={})",
                python(&json!(rows)),
                python(&json!(columns))
            );
            shown(source, json!({ "text/markdown": markdown::block(block), "text/plain": caption }))
        }
        Block::Chart(spec) => {
            // JupyterLab knows version 5, which reads everything that we write.
            let bundle = json!({ "application/vnd.vegalite.v5+json": spec, "text/plain": "A Vega-Lite chart" });
            shown(
                format!("import json\nfrom IPython.display import display\n\ndisplay({}, raw=True)", python(&bundle)),
                bundle,
            )
        }
        other => prose(markdown::block(other)),
    }));
    cells.iter_mut().enumerate().for_each(|(index, cell)| cell["id"] = json!(format!("cell-{index}")));
    let metadata = json!({ "kernelspec": { "name": "python3", "display_name": "Python 3", "language": "python" }, "language_info": { "name": "python" } });
    Ok(serde_json::to_string_pretty(
        &json!({ "nbformat": 4, "nbformat_minor": 5, "metadata": metadata, "cells": cells }),
    )?)
}
