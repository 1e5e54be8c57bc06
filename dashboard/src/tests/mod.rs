//! Specs loaded from a temporary folder, with no server.

mod boards;
mod data_check;
mod file_sets;
mod filters;
mod lumen;
mod pinned;
mod validation;
mod values;

use crate::{Board, Content, LoadOptions, Spec, Visitor};
use candela_engine::{Engine, Limits, Result, data::PageQuery, functions::Functions};
use serde_json::Value;
use tempfile::TempDir;

const SALES: &str = "shop,item,price,day\n\
    north,tea,2,2024-01-01\nsouth,tea,3,2024-01-02\nnorth,cake,5,2024-02-01\neast,jam,1,2024-03-01\n";
const SOURCE: &str = "sources:\n  books: {type: file, files: [sales.csv]}\n";

/// A folder that holds sales.csv, and a spec once one is loaded.
struct SpecFolder(TempDir);

impl SpecFolder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("sales.csv", SALES);
        folder
    }

    fn write(&self, name: &str, text: &str) -> std::path::PathBuf {
        std::fs::write(self.0.path().join(name), text).unwrap();
        self.0.path().join(name)
    }

    async fn load_with(&self, text: &str, options: &LoadOptions) -> Result<Spec> {
        let engine = Engine::new(self.0.path().join("cache"), Limits::default()).unwrap();
        Spec::load(&self.write("spec.yaml", text), &engine, &Functions::default(), options).await
    }

    async fn load(&self, text: &str) -> Spec {
        self.load_with(text, &LoadOptions::default()).await.unwrap_or_else(|error| panic!("{error}"))
    }
}

fn choosing(state: Value) -> Visitor {
    Visitor { state: state.as_object().cloned().unwrap(), ..Visitor::default() }
}

async fn board(spec: &Spec, state: Value) -> Board {
    spec.evaluator(choosing(state)).board().await.unwrap()
}

async fn content(spec: &Spec, visitor: Visitor, tile: &str) -> Result<Content> {
    spec.evaluator(visitor).content(tile, &PageQuery::default()).await.map(Option::unwrap)
}

/// A tile's rows, value, text or error, on one line.
async fn shown(spec: &Spec, visitor: Visitor, tile: &str) -> String {
    let cells = |row: Vec<Option<String>>| row.into_iter().map(Option::unwrap_or_default).collect::<Vec<_>>().join(",");
    match content(spec, visitor, tile).await {
        Ok(Content::Table { page, .. }) => page.rows.into_iter().map(cells).collect::<Vec<_>>().join(" "),
        Ok(Content::Indicator { value, .. }) => value.unwrap_or_default(),
        Ok(Content::Text { text } | Content::Markdown { text }) => text,
        Ok(Content::Chart { drawing, .. }) => drawing.spec["data"]["values"].to_string(),
        Ok(Content::Download { format, file_name }) => format!("{file_name}.{format}"),
        Err(error) => error.message,
    }
}
