//! Reports: documents that are made from a conversation's results, and outlive it.

mod caveats;
mod checking;
mod content;
mod creating;
mod editing;
mod export;
mod inputs;
mod refreshing;
mod stored;
mod table_view;
mod view;
mod withdrawn;

#[cfg(test)]
pub(crate) use content::BlockKind;
pub(crate) use editing::Change;
pub(crate) use export::{ExportFormat, Paper, export, picture_for_page};
pub(crate) use refreshing::RefreshOutcome;
pub(crate) use stored::{ReportSummary, StoredReport, folder_of};
#[cfg(test)]
pub(crate) use table_view::{ColumnView, TableView};
#[cfg(test)]
pub(crate) use view::{BlockView, CaveatView, QueryView, ResultChoice};
pub(crate) use view::{OpenReport, Reader, ReportView};
