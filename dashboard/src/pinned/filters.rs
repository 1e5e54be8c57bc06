//! A pinned dashboard's filters. Each has a lasting id, and drives one column in each of its tables.

use super::{
    Pinboard,
    wire::{FilterColumn, FilterDraft, PinnedFilter},
};
use crate::names::{first_free, is_same_column};
use candela_engine::{Kind, Result, refuse, text};

const MOST_FILTERS: usize = 50;
const LONGEST_LABEL: usize = 60;
/// Past this many, the oldest ids may be given again.
const MOST_FORMER_FILTERS: usize = 200;

impl Pinboard {
    /// The first release listed a table's filtered columns, and numbered the parameters of namesakes in that order.
    pub(super) fn name_released_filters(&mut self) {
        let mut unnamed = Vec::new();
        for (key, table) in &self.tables {
            unnamed.extend(table.filters.iter().map(|column| FilterColumn::new(key, column)));
        }
        unnamed.retain(|column| !self.is_filtered(column));
        for column in unnamed {
            let id = first_free(&column.column, |id| self.filters.iter().any(|filter| filter.id == id));
            self.filters.push(PinnedFilter { id, label: None, columns: vec![column] });
        }
        self.update_filters();
    }

    fn is_filtered(&self, column: &FilterColumn) -> bool {
        self.filters.iter().any(|filter| filter.columns.contains(column))
    }

    /// After the tables have changed: a filter reaches every version of its tables, and goes with the last of them.
    pub(super) fn update_filters(&mut self) {
        for position in 0..self.filters.len() {
            for column in self.filters[position].columns.clone() {
                let mut added = self.in_every_version(&column);
                added.retain(|other| !self.is_filtered(other) && self.can_share_a_filter(&column, other));
                self.filters[position].columns.extend(added);
            }
        }
        let mut kept = self.filters.clone();
        for filter in &mut kept {
            filter.columns.retain(|column| self.tables.contains_key(&column.table));
        }
        kept.retain(|filter| !filter.columns.is_empty());
        self.replace_filters(kept);
    }

    fn replace_filters(&mut self, filters: Vec<PinnedFilter>) {
        let earlier = std::mem::replace(&mut self.filters, filters);
        self.remember_filters(earlier);
        for (key, table) in &mut self.tables {
            let columns = self.filters.iter().flat_map(|filter| &filter.columns);
            table.filters = columns.filter(|column| column.table == *key).map(|column| column.column.clone()).collect();
        }
    }

    /// A link may still hold a choice for a filter that is gone, which must not pass to another column.
    pub(super) fn remember_filters(&mut self, earlier: Vec<PinnedFilter>) {
        for filter in earlier {
            self.former_filters.retain(|former| former.id != filter.id);
            self.former_filters.push(filter);
        }
        self.former_filters.retain(|former| self.filters.iter().all(|filter| filter.id != former.id));
        let surplus = self.former_filters.len().saturating_sub(MOST_FORMER_FILTERS);
        self.former_filters.drain(..surplus);
    }

    fn in_every_version(&self, column: &FilterColumn) -> Vec<FilterColumn> {
        let mut found = Vec::new();
        for (key, table) in &self.tables {
            let exact = table.columns.iter().find(|name| **name == column.column);
            let name = exact.or_else(|| table.columns.iter().find(|name| is_same_column(name, &column.column)));
            if let Some(name) = name
                && self.are_versions(key, &column.table)
            {
                found.push(FilterColumn::new(key, name));
            }
        }
        found
    }

    fn kind_of(&self, column: &FilterColumn) -> Option<Kind> {
        self.tables.get(&column.table)?.kinds.get(&column.column).copied()
    }

    fn can_share_a_filter(&self, first: &FilterColumn, second: &FilterColumn) -> bool {
        let (Some(first), Some(second)) = (self.kind_of(first), self.kind_of(second)) else { return true };
        first == second || (first.is_numeric() && second.is_numeric()) || (first.is_temporal() && second.is_temporal())
    }

    /// Every column that a filter could drive, and those that one drives although their table has lost them.
    pub(super) fn filterable_columns(&self) -> Vec<FilterColumn> {
        let mut columns = Vec::new();
        for (key, table) in &self.tables {
            let lost = table.filters.iter().filter(|column| !table.columns.contains(column));
            columns.extend(table.columns.iter().chain(lost).map(|column| FilterColumn::new(key, column)));
        }
        columns
    }

    /// A column goes by its name, after its table's where a table that is no version of it has the name too.
    pub(super) fn column_label(&self, column: &FilterColumn) -> String {
        let FilterColumn { table: key, column: name } = column;
        let mut holders = self.tables.iter().filter(|(_, table)| table.columns.contains(name));
        let has_namesake = holders.any(|(other, _)| {
            !self.are_versions(other, key) || !self.can_share_a_filter(column, &FilterColumn::new(other, name))
        });
        if has_namesake { format!("{key}.{name}") } else { name.clone() }
    }

    pub(super) fn filter_title(&self, filter: &PinnedFilter) -> String {
        if let Some(label) = &filter.label {
            return label.clone();
        }
        let Some(first) = filter.columns.first() else { return filter.id.clone() };
        let is_left_out = |other: &FilterColumn| other.column == first.column && !filter.columns.contains(other);
        if filter.columns.len() == 1 && self.filterable_columns().iter().any(is_left_out) {
            return format!("{} ({})", text::title(&first.column), text::spoken(&first.table));
        }
        text::title(&first.column)
    }

    /// Each label is `column` or `table.column`. A bare name gives one filter for all the tables that have it.
    pub fn set_filters(&mut self, labels: &[String]) -> Result<()> {
        let filterable = self.filterable_columns();
        let mut chosen = Vec::new();
        for label in labels {
            let is_meant = |column: &&FilterColumn| {
                column.column == *label || format!("{}.{}", column.table, column.column) == *label
            };
            let columns: Vec<FilterColumn> = filterable.iter().filter(is_meant).cloned().collect();
            if columns.is_empty() {
                let known: Vec<String> = filterable.iter().map(|column| self.column_label(column)).collect();
                let hint = text::suggest(label, known.iter().map(String::as_str));
                refuse!("There is no column \"{label}\" to filter by.{hint}");
            }
            chosen.push(columns);
        }
        let mut drafts = Vec::new();
        for filter in &self.filters {
            let mut columns = filter.columns.clone();
            columns.retain(|column| chosen.iter().any(|group| group.contains(column)));
            drafts.push(FilterDraft { id: Some(filter.id.clone()), label: filter.label.clone(), columns });
        }
        for mut columns in chosen {
            let has_one = |draft: &&mut FilterDraft| draft.columns.iter().any(|column| columns.contains(column));
            let taken: Vec<FilterColumn> = drafts.iter().flat_map(|draft| draft.columns.clone()).collect();
            let existing = drafts.iter_mut().find(has_one);
            columns.retain(|column| !taken.contains(column));
            match existing {
                Some(draft) => draft.columns.extend(columns),
                None => drafts.push(FilterDraft { id: None, label: None, columns }),
            }
        }
        drafts.retain(|draft| !draft.columns.is_empty());
        self.define_filters(drafts)
    }

    /// Replaces all the filters.
    pub(super) fn define_filters(&mut self, drafts: Vec<FilterDraft>) -> Result<()> {
        if drafts.len() > MOST_FILTERS {
            refuse!("A dashboard has at most {MOST_FILTERS} filters.");
        }
        let claimed: Vec<String> = drafts.iter().filter_map(|draft| draft.id.clone()).collect();
        let mut filters: Vec<PinnedFilter> = Vec::new();
        for draft in drafts {
            self.check_filter(&draft, &filters)?;
            let is_taken =
                |id: &str| claimed.iter().any(|other| other == id) || filters.iter().any(|filter| filter.id == id);
            let id = draft.id.unwrap_or_else(|| self.id_for_filter(&draft.columns, is_taken));
            let label = draft.label.as_deref().map(str::trim).filter(|label| !label.is_empty());
            let label = label.map(|label| text::clip(label, LONGEST_LABEL));
            filters.push(PinnedFilter { id, label, columns: draft.columns });
        }
        self.replace_filters(filters);
        self.update_filters();
        Ok(())
    }

    fn check_filter(&self, draft: &FilterDraft, earlier: &[PinnedFilter]) -> Result<()> {
        let Some(first) = draft.columns.first() else { refuse!("A filter needs a column.") };
        let known = self.filters.iter().find(|filter| Some(&filter.id) == draft.id.as_ref());
        if let Some(id) = &draft.id
            && (known.is_none() || earlier.iter().any(|filter| filter.id == *id))
        {
            refuse!("There is no filter \"{id}\" to keep. Leave the id of a new filter out.");
        }
        let filterable = self.filterable_columns();
        for (position, column) in draft.columns.iter().enumerate() {
            let FilterColumn { table, column: name } = column;
            if !filterable.contains(column) {
                refuse!("There is no column \"{name}\" in a table \"{table}\" to filter by.");
            }
            if earlier.iter().any(|filter| filter.columns.contains(column)) {
                refuse!("The column \"{name}\" of {table} has a filter already.");
            }
            if draft.columns[..position].iter().any(|other| other.table == *table) {
                refuse!("A filter drives one column of each table, and this one has two of {table}.");
            }
            let is_new = known.is_none_or(|filter| !filter.columns.contains(column));
            if is_new && !self.can_share_a_filter(first, column) {
                let other = &first.table;
                refuse!("One filter cannot drive \"{name}\" in {table} and in {other}, as their types differ.");
            }
        }
        Ok(())
    }

    /// A column gets back the id that its filter had, so that old links work again.
    fn id_for_filter(&self, columns: &[FilterColumn], is_taken: impl Fn(&str) -> bool) -> String {
        let known = || self.filters.iter().chain(&self.former_filters);
        let was_for_them = |filter: &&PinnedFilter| filter.columns.iter().any(|column| columns.contains(column));
        if let Some(earlier) = known().filter(was_for_them).find(|filter| !is_taken(&filter.id)) {
            return earlier.id.clone();
        }
        let wanted = columns.first().map_or("filter", |first| first.column.as_str());
        first_free(wanted, |id| is_taken(id) || known().any(|filter| filter.id == id))
    }
}
