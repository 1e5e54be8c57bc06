//! What is known of one column while its type is decided.

use super::conventions::FileConventions;
use crate::{
    Note,
    read::{
        ReadOptions,
        survey::{NumberSurvey, Survey},
    },
    text,
};

/// The last words of names whose values label things, and measure nothing.
const LABEL_WORDS: &str = "id key code zip sku version invoice ref reference house hausnummer room flat apartment \
    apt section article paragraph grade chromosome";

/// How to convert a column's cells. `mark` is the decimal mark, and two-digit years end with `last_year`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::read) enum ColumnType {
    Text {
        keep_na: bool,
    },
    Integer {
        mark: char,
    },
    Float {
        mark: char,
    },
    Decimal {
        mark: char,
        scale: usize,
    },
    Boolean,
    Date {
        day_first: bool,
        last_year: i32,
    },
    Timestamp {
        day_first: bool,
        last_year: i32,
        zoned: bool,
    },
    Time,
    /// With `from_hours`, `1:30` is an hour and a half.
    Seconds {
        whole: bool,
        from_hours: bool,
    },
}

impl ColumnType {
    pub fn is_number(self) -> bool {
        matches!(self, Self::Integer { .. } | Self::Float { .. } | Self::Decimal { .. })
    }
}

pub(super) struct TypeDecision<'a> {
    pub name: &'a str,
    pub survey: &'a Survey,
    pub mark: char,
    pub numbers: &'a NumberSurvey,
    pub conventions: &'a FileConventions,
    pub options: &'a ReadOptions,
    pub notes: &'a mut Vec<Note>,
}

impl TypeDecision<'_> {
    pub fn note(&mut self, text: impl std::fmt::Display) {
        self.notes.push(Note::on(self.name, text));
    }

    /// A note on a change that leaves every value's meaning as it was.
    pub fn note_routine(&mut self, text: impl std::fmt::Display) {
        self.notes.push(Note { routine: true, ..Note::on(self.name, text) });
    }

    /// A note on what the named reading option would decide otherwise.
    pub fn note_option(&mut self, option: &str, text: impl std::fmt::Display) {
        self.notes.push(Note::on(self.name, text).with_option(option));
    }

    /// NA beside EMEA and APAC is North America; beside MALE or YES it is missing.
    pub fn text_type(&self) -> ColumnType {
        let survey = self.survey;
        let are_mostly_two_capitals = survey.two_capitals * 2 >= survey.values;
        let are_regions = survey.capitals == survey.values && (survey.two_capitals > 0 || survey.regions > 0);
        let are_codes = survey.values > 0 && (are_mostly_two_capitals || are_regions);
        ColumnType::Text { keep_na: are_codes && self.options.missing.is_none() }
    }

    pub fn name_has(&self, words: &str) -> bool {
        text::words(self.name).iter().any(|word| text::listed(words, word))
    }

    /// As `code`, `room` and `invoice_no` do.
    pub fn names_a_label(&self) -> bool {
        let words = text::words(self.name);
        let last_word = words.iter().rfind(|word| !text::listed("no nr number", word));
        last_word.is_some_and(|word| text::listed(LABEL_WORDS, word))
    }
}
