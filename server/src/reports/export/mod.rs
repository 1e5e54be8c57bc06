//! A report as one file that needs no server: HTML, Word or Markdown.

mod fonts;
mod html;
mod markdown;
mod pictures;
mod pieces;
mod word;
mod word_styles;
mod word_text;

use super::{
    content::BlockKind,
    view::{BlockView, CaveatView, OpenReport, ReportView},
};
use crate::{app::App, failure::Failure};
use anyhow::Context as _;
use candela_engine::{chart::Drawing, error_text};
use pictures::{Painter, Picture, Png};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;
use std::collections::HashMap;

/// Fits between the margins of A4 and of Letter.
const CHART_WIDTH: u32 = 640;
const NO_QUERY: &str = "These rows were made by a program, and have no query.";
const LACKS_LETTERS: &str =
    "The server has no font for some of this chart's letters, so they show as boxes. The HTML export has them.";

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ExportFormat {
    Html,
    #[serde(alias = "word")]
    #[value(alias = "word")]
    Docx,
    #[serde(alias = "md")]
    #[value(alias = "md")]
    Markdown,
}

/// The sheet of a Word file. HTML takes the printer's.
#[derive(Clone, Copy, Default, PartialEq, Deserialize, JsonSchema, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Paper {
    #[default]
    A4,
    Letter,
}

impl ExportFormat {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Html => "html",
            Self::Docx => "docx",
            Self::Markdown => "md",
        }
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Html => "text/html; charset=utf-8",
            Self::Docx => "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
            Self::Markdown => "text/markdown; charset=utf-8",
        }
    }
}

/// All that a file is written from.
struct Document {
    view: ReportView,
    /// By the block's id.
    charts: HashMap<u32, DrawnChart>,
    /// Says how fresh the data is.
    dateline: String,
}

struct DrawnChart {
    picture: Picture,
    /// `None` for HTML.
    png: Option<Png>,
    /// For those who cannot see it.
    description: String,
    note: Option<String>,
}

/// A chart that cannot be drawn says so in its place, and the rest of the file stands.
pub(crate) async fn export(
    app: &App,
    report: &OpenReport,
    format: ExportFormat,
    paper: Paper,
) -> anyhow::Result<Vec<u8>> {
    let mut view = report.view(app).await?;
    view.blocks.retain(|block| block.kind != BlockKind::Caveats || !block.caveats.is_empty());
    view.blocks.retain(|block| block.kind != BlockKind::Queries || !block.queries.is_empty());
    let mut drawings = HashMap::new();
    for block in view.blocks.iter_mut().filter(|block| block.kind == BlockKind::Chart && block.rows_version.is_some()) {
        match report.drawing(app, block.id).await {
            Ok((drawing, _)) => {
                drawings.insert(block.id, drawing);
            }
            Err(error) => block.problem = Some(not_drawn(&error)),
        }
    }
    let dateline = dateline(app, &view);
    let given_up = tokio_util::sync::CancellationToken::new();
    let _stop_when_dropped = given_up.clone().drop_guard();
    let write = move || {
        let mut painter = Painter::new(given_up);
        let mut charts = HashMap::new();
        for block in &mut view.blocks {
            let Some(drawing) = drawings.remove(&block.id) else { continue };
            match DrawnChart::new(&mut painter, drawing, format) {
                Ok(chart) => {
                    charts.insert(block.id, chart);
                }
                Err(error) => block.problem = Some(not_drawn(&error)),
            }
        }
        let document = Document { view, charts, dateline };
        match format {
            ExportFormat::Html => Ok(html::render(&document)?.into_bytes()),
            ExportFormat::Markdown => Ok(markdown::render(&document)?.into_bytes()),
            ExportFormat::Docx => word::render(&document, paper),
        }
    };
    on_a_deep_stack(write).await
}

/// A chart as SVG, for a reader who may not have the rows behind it.
pub(crate) async fn picture_for_page(spec: Value, is_dark: bool) -> anyhow::Result<String> {
    let draw = move || {
        let theme = if is_dark { "dark" } else { "light" };
        match Painter::new(tokio_util::sync::CancellationToken::new()).draw(&spec, CHART_WIDTH, theme) {
            Ok(picture) => Ok(picture.svg),
            // The cause may quote a row.
            Err(error) => Err(Failure::invalid("This chart could not be drawn.").with_source(error).into()),
        }
    };
    on_a_deep_stack(draw).await
}

/// A library user's runtime may give its threads too little for the interpreter that draws.
async fn on_a_deep_stack<T: Send + 'static>(
    work: impl FnOnce() -> anyhow::Result<T> + Send + 'static,
) -> anyhow::Result<T> {
    let (sender, outcome) = tokio::sync::oneshot::channel();
    std::thread::Builder::new().stack_size(pictures::THREAD_STACK).spawn(move || {
        let _ = sender.send(work());
    })?;
    outcome.await?
}

fn not_drawn(error: &anyhow::Error) -> String {
    format!("This chart could not be drawn. {}", error_text(error))
}

fn dateline(app: &App, view: &ReportView) -> String {
    let zone = app.engine().time_zone().and_then(|zone| zone.name().parse().ok()).unwrap_or(chrono_tz::Tz::UTC);
    let written = view.data_as_of.map(|at| at.with_timezone(&zone).format("Data as of %-d %B %Y, %H:%M %Z"));
    written.map(|written| written.to_string()).unwrap_or_default()
}

impl DrawnChart {
    fn new(painter: &mut Painter, drawing: Drawing, format: ExportFormat) -> anyhow::Result<Self> {
        let picture = painter.draw(&drawing.spec, CHART_WIDTH, "light")?;
        let png = if format == ExportFormat::Html { None } else { Some(picture.png()?) };
        let description = drawing.spec["description"].as_str().unwrap_or("A chart").into();
        let mut note = drawing.note;
        if png.as_ref().is_some_and(|png| png.lacks_letters) {
            note = Some(format!("{} {LACKS_LETTERS}", note.unwrap_or_default()).trim_start().into());
        }
        Ok(Self { picture, png, description, note })
    }

    fn png(&self) -> anyhow::Result<&Png> {
        self.png.as_ref().context("The chart was not drawn for this format.")
    }
}

impl BlockView {
    /// What a reader must be told above the block.
    fn warnings(&self) -> Vec<String> {
        let outdated = self.outdated.as_ref().map(|reason| format!("Out of date: {reason}"));
        outdated.into_iter().chain(self.problem.clone()).collect()
    }
}

impl CaveatView {
    /// The caveat, and then what it is about.
    fn whole(&self) -> String {
        if self.about.is_empty() { self.text.clone() } else { format!("{} ({})", self.text, self.about.join("; ")) }
    }
}
