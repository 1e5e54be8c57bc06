//! What a result or a text was made from. Hiding, staleness, pins and examples all follow it.

use candela_engine::Table;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(default)]
pub struct Lineage {
    /// Every real table that it read, also by way of other results.
    pub tables: Vec<TableRead>,
    /// The ids of the results that it read directly.
    pub results: Vec<String>,
    /// Its query, with the results that it read inlined as `WITH`.
    pub standalone_sql: Option<String>,
    /// For each column of a result, the stored columns whose values it may show. A text has one list.
    pub origins: Vec<Vec<ColumnRead>>,
    /// Whether it may also show values of other columns of its tables, as what an agent's own code made.
    pub untraced: bool,
    /// The notes and warnings that quote stored values.
    pub quotations: Vec<Quotation>,
    /// The labels of its rows that may be totals. An empty label stands for any row.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[ts(skip)]
    pub possible_totals: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct TableRead {
    pub source: String,
    pub name: String,
    /// Changes when the table's rows are replaced.
    #[serde(default)]
    pub version: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema, TS)]
pub struct ColumnRead {
    pub source: String,
    pub table: String,
    pub column: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct Quotation {
    /// The note or warning.
    pub text: String,
    pub columns: Vec<ColumnRead>,
}

impl TableRead {
    pub fn of(table: &Table, version: Option<String>) -> Self {
        Self { source: table.source.clone(), name: table.name.clone(), version }
    }

    pub fn is(&self, table: &Table) -> bool {
        self.source == table.source && (self.name == table.name || table.former_names.contains(&self.name))
    }
}

impl ColumnRead {
    pub fn of(table: &Table, column: &str) -> Self {
        Self { source: table.source.clone(), table: table.name.clone(), column: column.into() }
    }
}

impl Lineage {
    /// For what may hold anything from these tables.
    pub fn of_tables<'a>(tables: impl IntoIterator<Item = &'a Table>) -> Self {
        let tables = tables.into_iter().map(|table| TableRead::of(table, None)).collect();
        Self { tables, untraced: true, ..Self::default() }
    }

    /// The columns whose values a caveat or a query quotes.
    pub(crate) fn quoted_in(&self, text: &str) -> &[ColumnRead] {
        self.quotations.iter().find(|quotation| quotation.text == text).map_or(&[], |quotation| &quotation.columns)
    }

    pub fn add_tables(&mut self, tables: &[TableRead]) {
        for table in tables {
            if !self.tables.contains(table) {
                self.tables.push(table.clone());
            }
        }
    }

    pub fn add_result(&mut self, id: &str) {
        if !self.results.iter().any(|known| known == id) {
            self.results.push(id.into());
        }
    }

    /// Records that a text may repeat what something else shows.
    pub fn add_contents(&mut self, other: &Self) {
        self.add_tables(&other.tables);
        self.untraced |= other.untraced;
        self.origins.resize(1, Vec::new());
        for column in other.origins.iter().flatten() {
            if !self.origins[0].contains(column) {
                self.origins[0].push(column.clone());
            }
        }
    }
}
