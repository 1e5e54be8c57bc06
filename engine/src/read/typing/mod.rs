//! From a column's survey to its type, with a note for each decision.

mod conventions;
mod dates;
mod decision;
mod durations;
mod numbers;
mod released;

pub(super) use conventions::FileConventions;
pub(super) use decision::ColumnType;

use super::{
    ReadOptions,
    grid::Grid,
    survey::{EARLY, Survey},
    units,
};
use crate::{
    Kind, Note, Result,
    data::{Unit, UnitKind},
    refuse, text,
};
use decision::TypeDecision;
use numbers::MOST_DECIMAL_DIGITS;

/// A column that is kept.
#[derive(PartialEq)]
pub(super) struct TypedColumn {
    /// Its place in the grid.
    pub index: usize,
    pub name: String,
    pub kind: ColumnType,
    pub unit: Option<Unit>,
    /// Whether the first release gave it another type.
    pub was_typed_otherwise: bool,
}

/// Gives each named column the type that the options name, or else the one that its survey shows.
pub(super) fn decide(
    names: Vec<(usize, String)>,
    surveys: &[Survey],
    grid: &dyn Grid,
    options: &ReadOptions,
    notes: &mut Vec<Note>,
) -> Result<Vec<TypedColumn>> {
    let mut conventions = FileConventions::new(surveys, options, grid.leans_to_comma())?;
    conventions.mark_is_known |= grid.has_decimal_points();
    let mut columns = Vec::new();
    for (index, name) in names {
        let survey = &surveys[index];
        let (mark, numbers) = conventions.as_numbers(survey);
        let mut decision =
            TypeDecision { name: &name, survey, mark, numbers, conventions: &conventions, options, notes };
        columns.push(decision.column(index, grid.column_unit(index, survey.first_line..=survey.last_line))?);
    }
    Ok(columns)
}

impl TypeDecision<'_> {
    fn column(&mut self, index: usize, format_unit: Option<Unit>) -> Result<TypedColumn> {
        let earlier_notes = self.notes.len();
        let given_kind = self.options.types.as_ref().and_then(|types| types.get(self.name));
        let mut kind = match given_kind {
            Some(kind) => self.given_type(*kind)?,
            None => self.detected_type(format_unit.as_ref()),
        };
        let released_type = if given_kind.is_none() { self.released_type(kind) } else { None };
        if self.options.as_released
            && let Some(released_type) = released_type
        {
            self.notes.truncate(earlier_notes);
            kind = released_type;
        }
        self.note_spreadsheet_dates(kind);
        if kind.is_number() {
            self.note_footnotes_and_dashes();
        }
        self.note_missing_values(kind);
        let unit = self.unit(kind, format_unit);
        Ok(TypedColumn { index, name: self.name.into(), kind, unit, was_typed_otherwise: released_type.is_some() })
    }

    fn given_type(&mut self, kind: Kind) -> Result<ColumnType> {
        let Self { name, mark, numbers, .. } = *self;
        if kind.is_numeric()
            && numbers.fitting == 0
            && let Some(misfit) = &numbers.first_doubtful_mark
        {
            refuse!("{misfit} in the column \"{name}\" is not of the type {}.", kind.name());
        }
        Ok(match kind {
            Kind::Text => self.text_type(),
            Kind::Integer | Kind::Number if self.are_all_durations() => self.seconds_type(kind == Kind::Integer),
            Kind::Integer => ColumnType::Integer { mark },
            Kind::Number => ColumnType::Float { mark },
            Kind::Decimal => ColumnType::Decimal { mark, scale: numbers.scale.min(MOST_DECIMAL_DIGITS - 1) },
            Kind::Boolean => ColumnType::Boolean,
            Kind::Date | Kind::Timestamp => self.given_date_type(kind)?,
            Kind::Time => ColumnType::Time,
            Kind::Other => refuse!("\"other\" is not a type that \"{name}\" can be given."),
        })
    }

    fn detected_type(&mut self, format_unit: Option<&Unit>) -> ColumnType {
        let survey = self.survey;
        let detected = if survey.values == 0 {
            None
        } else if self.numbers.fits() {
            self.number_type()
        } else if survey.dates.misfit.is_none() {
            self.date_type()
        } else if survey.booleans == survey.values {
            Some(ColumnType::Boolean)
        } else if self.are_meant_as_durations(format_unit) {
            self.duration_type()
        } else if survey.times == survey.values {
            Some(ColumnType::Time)
        } else {
            self.note_near_misses();
            None
        };
        detected.unwrap_or_else(|| self.text_type())
    }

    /// Says why a column that is nearly numbers or dates stays text.
    fn note_near_misses(&mut self) {
        let survey = self.survey;
        let early_values = survey.values.min(EARLY);
        if let Some((unit, count)) = &survey.trailing_unit
            && *count == early_values
        {
            self.note(format!(
                "kept as text, because its numbers end in \"{unit}\". Remove that in SQL to compute with them."
            ));
        }
        let numbers = self.numbers;
        for (fitting, misfit, noun) in
            [(numbers.fitting, &numbers.misfit, "number"), (survey.dates.fitting, &survey.dates.misfit, "date")]
        {
            if let Some(misfit) = misfit
                && fitting * 2 >= early_values
            {
                self.note(format!("kept as text, because {misfit} is not a {noun}."));
            }
        }
    }

    fn note_missing_values(&mut self, column_type: ColumnType) {
        let mut missing = self.survey.markers.clone();
        if let ColumnType::Text { keep_na } = column_type {
            if keep_na && missing.remove("NA").is_some() {
                self.note("NA is kept, as it stands among codes like it.");
            }
            if self.survey.padded {
                self.note_routine("spaces around values were removed.");
            }
        } else {
            missing.extend(self.survey.soft_markers.clone());
        }
        if column_type.is_number() {
            missing.extend(self.numbers.doubtful_marks.clone());
        }
        if !missing.is_empty() {
            let count = text::counted(missing.values().sum(), "value");
            let markers: Vec<&String> = missing.keys().collect();
            self.note_option("missing", format!("{count} read as missing ({}).", text::some_of(&markers, 6)));
        }
    }

    /// The values' own signs count first, then the cells' format, then the header.
    fn unit(&self, column_type: ColumnType, format_unit: Option<Unit>) -> Option<Unit> {
        if let ColumnType::Seconds { .. } = column_type {
            return Some(Unit::duration());
        }
        if !column_type.is_number() || self.numbers.units.len() > 1 {
            return None;
        }
        let header_unit = units::of_header(self.name);
        let cell_unit = match self.numbers.units.first() {
            Some(symbol) => units::named(symbol),
            None => format_unit.filter(|unit| unit.kind != UnitKind::Duration),
        };
        match (cell_unit, header_unit) {
            // Under "Revenue ($ million)", $12 is not twelve dollars.
            (Some(cells), Some(header)) if cells.kind == UnitKind::Currency && header.kind == UnitKind::Other => {
                Some(header)
            }
            (cells, header) => cells.or(header),
        }
    }
}
