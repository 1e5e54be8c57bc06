//! Whether a column holds lengths of time, which are read as seconds.

use super::decision::{ColumnType, TypeDecision};
use crate::data::{Unit, UnitKind};

/// Words in the names of lengths of time, which tell `01:30:00` from a time of day, and `5m` from metres.
const DURATION_WORDS: &str = "duration elapsed runtime uptime downtime dauer duree duracion duracao durata";
/// These tell only the first.
const CLOCK_WORDS: &str = "length spent taken worked hours minutes";

impl TypeDecision<'_> {
    pub fn are_all_durations(&self) -> bool {
        self.survey.values > 0 && self.survey.durations.fitting == self.survey.values
    }

    pub fn are_meant_as_durations(&self, format_unit: Option<&Unit>) -> bool {
        let survey = self.survey;
        let durations = &survey.durations;
        if !self.are_all_durations() {
            return false;
        }
        let is_formatted_so = format_unit.is_some_and(|unit| unit.kind == UnitKind::Duration);
        // A timetable's 25:10:00 is a time on the next day.
        let is_timetable = self.name_has("arrival departure");
        let are_no_times = survey.times < survey.values && durations.short_clocks == 0 && !is_timetable;
        let is_hinted = are_no_times || is_formatted_so || self.name_has(CLOCK_WORDS);
        self.name_has(DURATION_WORDS) || (durations.unmistakable && is_hinted)
    }

    /// `None`, with a note, if nothing tells what the parts of `12:30` are.
    pub fn duration_type(&mut self) -> Option<ColumnType> {
        let durations = &self.survey.durations;
        if durations.short_clocks == durations.fitting && !self.name_has("ss hh hours minutes") {
            let example = durations.example.as_deref().unwrap_or_default();
            self.note(format!(
                "kept as text, because {example} could be hours and minutes, or minutes and seconds. \
                 The type integer reads it as minutes and seconds."
            ));
            return None;
        }
        Some(self.seconds_type(!durations.fractional))
    }

    pub fn seconds_type(&mut self, whole: bool) -> ColumnType {
        let durations = &self.survey.durations;
        let example = durations.example.as_deref().unwrap_or_default();
        let from_hours = self.name_has("hh hours") && !self.name_has("ss");
        let short_form = match durations.short_clocks {
            0 => "",
            _ if from_hours => " Two parts, as in 1:30, were taken as hours and minutes.",
            _ => " Two parts, as in 1:30, were taken as minutes and seconds.",
        };
        self.note(format!("lengths of time such as {example} were read as seconds.{short_form}"));
        ColumnType::Seconds { whole, from_hours }
    }
}
