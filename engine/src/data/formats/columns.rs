//! The formats that go with a result's rows.

use super::{Format, FormatStyle, Grain, infer, survey::Survey};
use crate::{Column, Data, Kind, text};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use std::sync::{Arc, OnceLock};

/// What is said of a column's format, apart from its values.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Given {
    /// What the query says: a style, a grain, or the decimals that it rounds to.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hint: Option<Format>,
    /// What a person or the model chose.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub chosen: Option<Format>,
}

#[derive(Clone, Default)]
pub(crate) struct ColumnFormats {
    /// One for each column, or none at all.
    pub given: Arc<[Given]>,
    /// Made when first needed, and shared with the result's copies and slices.
    surveys: Arc<OnceLock<Vec<Survey>>>,
}

impl Data {
    /// The columns, in order, each with its format.
    pub fn columns(&self) -> Vec<Column> {
        let mut columns = Column::all(&self.schema);
        for (index, (column, survey)) in columns.iter_mut().zip(self.surveys()).enumerate() {
            let mut given = self.given(index);
            given.chosen = given.chosen.and_then(|chosen| chosen.checked(column).ok());
            column.format = infer::settle(column, &given, survey);
            column.chosen_format = given.chosen;
        }
        columns
    }

    /// The columns of a larger table, of which these are the first rows. Later rows may need more digits.
    pub(crate) fn columns_of_larger_table(&self) -> Vec<Column> {
        let mut columns = self.columns();
        for column in columns.iter_mut().filter(|column| column.chosen_format.is_none()) {
            let Some(format) = &mut column.format else { continue };
            if column.kind != Kind::Integer && format.decimals < Some(2) {
                format.decimals = None;
            }
            if format.style == FormatStyle::Date {
                format.grain = (column.kind == Kind::Date).then_some(Grain::Day);
            }
        }
        columns
    }

    fn surveys(&self) -> &[Survey] {
        let survey_all = || (0..self.schema.fields().len()).map(|index| Survey::of(self, index)).collect();
        self.formats.surveys.get_or_init(survey_all)
    }

    /// These rows, which were picked from `whole`, in its formats.
    pub(crate) fn with_formats_of(mut self, whole: &Self) -> Self {
        whole.surveys();
        self.formats = whole.formats.clone();
        self
    }

    pub(crate) fn given(&self, index: usize) -> Given {
        self.formats.given.get(index).cloned().unwrap_or_default()
    }

    pub(crate) fn with_given(mut self, given: Vec<Given>) -> Self {
        self.formats.given = given.into();
        self
    }

    /// The formats that were chosen, by column. Repeated names are numbered.
    #[doc(hidden)]
    pub fn chosen_formats(&self) -> IndexMap<String, Format> {
        Column::chosen_formats(&self.columns())
    }

    /// The same rows with these choices and no others. One that fits no column is left out.
    #[doc(hidden)]
    #[must_use]
    pub fn with_chosen_formats(&self, formats: &IndexMap<String, Format>) -> Self {
        let columns = Column::all(&self.schema);
        let mut given = Vec::new();
        for (index, name) in unique_names(&columns).iter().enumerate() {
            let chosen = formats.get(name).and_then(|format| format.checked(&columns[index]).ok());
            given.push(Given { chosen, ..self.given(index) });
        }
        self.clone().with_given(given)
    }

    /// The same rows with these choices laid over those that they have.
    #[doc(hidden)]
    #[must_use]
    pub fn with_more_formats(&self, formats: &IndexMap<String, Format>) -> Self {
        let mut all = self.chosen_formats();
        all.extend(formats.clone());
        self.with_chosen_formats(&all)
    }
}

fn unique_names(columns: &[Column]) -> Vec<String> {
    text::unique_names(columns.iter().map(|column| column.name.as_str()))
}

impl Column {
    /// The formats that were chosen for these columns, by name. Repeated names are numbered.
    #[doc(hidden)]
    pub fn chosen_formats(columns: &[Self]) -> IndexMap<String, Format> {
        let named = unique_names(columns).into_iter().zip(columns);
        named.filter_map(|(name, column)| Some((name, column.chosen_format.clone()?))).collect()
    }
}
