//! From a column's survey to its type, with a note for each decision.

use super::{
    ReadOptions,
    survey::{EARLY, Reading, Survey},
};
use crate::{Kind, Note, Result, refuse, text};

/// How to convert a column's cells.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Type {
    Text { keep_na: bool },
    Integer { mark: char },
    Float { mark: char },
    Decimal { mark: char, scale: usize },
    Boolean,
    Date { day_first: bool },
    Timestamp { day_first: bool, zoned: bool },
    Time,
}

/// A column that is kept.
#[derive(PartialEq)]
pub(super) struct Planned {
    /// Its place in the grid.
    pub index: usize,
    pub name: String,
    pub kind: Type,
}

/// What holds for the whole file, and settles columns that cannot tell by themselves.
pub(super) struct Habits {
    mark: Option<char>,
    comma_is_likelier: bool,
    day_first: Option<bool>,
}

impl Habits {
    pub fn new(surveys: &[Survey], options: &ReadOptions, leans_to_comma: bool) -> Result<Self> {
        let mark = match options.decimal.as_deref() {
            None => None,
            Some(".") => Some('.'),
            Some(",") => Some(','),
            Some(other) => refuse!("the decimal mark must be \".\" or \",\", not \"{other}\"."),
        };
        let only = |own: &Reading, other: &Reading| own.misfit.is_none() && other.misfit.is_some();
        let commas = surveys.iter().any(|survey| only(&survey.with_comma, &survey.with_point));
        let points = surveys.iter().any(|survey| only(&survey.with_point, &survey.with_comma));
        Ok(Self {
            mark,
            comma_is_likelier: if commas == points { leans_to_comma } else { commas },
            day_first: options.day_first,
        })
    }

    pub fn reading<'a>(&self, survey: &'a Survey) -> (char, &'a Reading) {
        let likelier = if self.comma_is_likelier && survey.two_faced.is_some() { ',' } else { '.' };
        let mark = self.mark.unwrap_or(match (&survey.with_point.misfit, &survey.with_comma.misfit) {
            (Some(_), None) => ',',
            (None, None) => likelier,
            _ => '.',
        });
        (mark, if mark == ',' { &survey.with_comma } else { &survey.with_point })
    }
}

pub(super) fn decide(
    name: &str,
    survey: &Survey,
    habits: &Habits,
    options: &ReadOptions,
    notes: &mut Vec<Note>,
) -> Result<Type> {
    let mut say = |words: String| notes.push(Note::on(name, words));
    let (mark, reading) = habits.reading(survey);
    let day_first = habits.day_first.unwrap_or(survey.dates.not_month_first);
    let chosen = match options.types.as_ref().and_then(|types| types.get(name)) {
        None => detect(survey, habits, options, &mut say),
        Some(Kind::Text) => Type::Text { keep_na: is_among_codes(survey, options) },
        Some(Kind::Integer) => Type::Integer { mark },
        Some(Kind::Number) => Type::Float { mark },
        Some(Kind::Decimal) => Type::Decimal { mark, scale: reading.scale.min(37) },
        Some(Kind::Boolean) => Type::Boolean,
        Some(Kind::Date | Kind::Timestamp) if habits.day_first.is_none() && is_unclear(survey) => {
            refuse!("the dates in \"{name}\" could be day-first or month-first. Set day_first.")
        }
        Some(Kind::Date) => Type::Date { day_first },
        Some(Kind::Timestamp) => Type::Timestamp { day_first, zoned: survey.dates.zoned > 0 },
        Some(Kind::Time) => Type::Time,
        Some(Kind::Other) => refuse!("\"other\" is not a type that \"{name}\" can be given."),
    };
    let names_a_date = text::words(name).last().is_some_and(|word| text::listed("date day datum fecha", word));
    if names_a_date
        && matches!(chosen, Type::Integer { .. })
        && (25_000.0..60_000.0).contains(&(reading.sum / reading.fitting as f64))
    {
        say("kept as numbers, which may be a spreadsheet's dates. In SQL, DATE '1899-12-30' plus the column gives those.".into());
    }
    let mut missing = survey.markers.clone();
    match chosen {
        Type::Text { keep_na } => {
            if keep_na && missing.remove("NA").is_some() {
                say("NA is kept, as it stands among codes like it.".into());
            }
            if survey.padded {
                say("spaces around values were removed.".into());
            }
        }
        _ => missing.extend(survey.soft_markers.clone()),
    }
    if !missing.is_empty() {
        say(format!(
            "{} read as missing ({}).",
            text::counted(missing.values().sum(), "value"),
            text::some_of(&missing.keys().collect::<Vec<_>>(), 6)
        ));
    }
    Ok(chosen)
}

fn is_among_codes(survey: &Survey, options: &ReadOptions) -> bool {
    options.missing.is_none()
        && survey.values > 0
        && (survey.pairs * 2 >= survey.values || (survey.capitals == survey.values && is_regions(survey)))
}

/// NA beside EMEA and APAC is North America; beside MALE or YES it is missing.
fn is_regions(survey: &Survey) -> bool {
    survey.pairs > 0 || survey.regions > 0
}

fn is_unclear(survey: &Survey) -> bool {
    survey.dates.unclear.is_some() && !survey.dates.not_day_first && !survey.dates.not_month_first
}

fn detect(survey: &Survey, habits: &Habits, options: &ReadOptions, say: &mut impl FnMut(String)) -> Type {
    let as_text = Type::Text { keep_na: is_among_codes(survey, options) };
    let (mark, reading) = habits.reading(survey);
    if survey.values == 0 {
        return as_text;
    } else if reading.misfit.is_none() {
        return numeric(survey, mark, reading, say).unwrap_or(as_text);
    } else if survey.dates.misfit.is_none() {
        return temporal(survey, habits, say).unwrap_or(as_text);
    } else if survey.booleans == survey.values {
        return Type::Boolean;
    } else if survey.times == survey.values {
        return Type::Time;
    }
    if let Some((unit, _)) = survey.measured.as_ref().filter(|(_, count)| *count == survey.values.min(EARLY)) {
        say(format!("kept as text, because its numbers end in \"{unit}\". Remove that in SQL to compute with them."));
    }
    for (fitting, misfit, kind) in
        [(reading.fitting, &reading.misfit, "number"), (survey.dates.fitting, &survey.dates.misfit, "date")]
    {
        if let Some((value, line)) = misfit.as_ref().filter(|_| fitting * 2 >= survey.values.min(EARLY)) {
            say(format!("kept as text, because \"{}\" on line {line} is not a {kind}.", text::clip(value, 40)));
        }
    }
    as_text
}

fn numeric(survey: &Survey, mark: char, reading: &Reading, say: &mut impl FnMut(String)) -> Option<Type> {
    let units: Vec<&str> = reading.units.iter().copied().collect();
    let too_long = reading.whole_digits + reading.scale > 38;
    let reason = match &reading.code {
        Some(code) => Some(format!("so that codes such as {code} stay as written")),
        None if units.len() > 1 => Some(format!("because it mixes units ({})", units.join(", "))),
        None if too_long && !reading.fractional => Some("so that its long numbers keep every digit".into()),
        None => None,
    };
    if let Some(reason) = reason {
        say(format!("kept as text, {reason}."));
        return None;
    }
    if let Some(example) =
        survey.two_faced.as_ref().filter(|_| survey.with_point.misfit.is_none() && survey.with_comma.misfit.is_none())
        && (mark == ',' || reading.grouped)
    {
        say(format!(
            "{example} could be read two ways; \"{mark}\" was taken as the decimal mark. Set decimal to change it."
        ));
    } else if mark == ',' && reading.marked {
        say("read with a decimal comma.".into());
    } else if reading.grouped {
        say("thousands marks were removed.".into());
    }
    match units[..] {
        ["%"] => say("the % sign was removed, so 12% is 12.".into()),
        [currency] => say(format!("the currency {currency} was removed.")),
        _ => {}
    }
    // A double prints up to 17 digits, but holds whole numbers exactly only up to 15.
    let needs_digits = reading.significant > 17
        || reading.whole_digits > 15
        || (reading.whole_digits > 12 && reading.significant > 15);
    Some(match reading.fractional {
        false if reading.past_64_bits => Type::Decimal { mark, scale: 0 },
        false => Type::Integer { mark },
        true if needs_digits && !too_long && !reading.exponent => Type::Decimal { mark, scale: reading.scale },
        true => Type::Float { mark },
    })
}

fn temporal(survey: &Survey, habits: &Habits, say: &mut impl FnMut(String)) -> Option<Type> {
    let dates = &survey.dates;
    let day_first = match (dates.not_day_first, dates.not_month_first, habits.day_first, &dates.unclear) {
        (true, true, ..) => {
            say("kept as text, because it mixes day-first and month-first dates.".into());
            return None;
        }
        (false, false, None, Some(example)) => {
            say(format!(
                "kept as text, because {example} could be day-first or month-first. Set day_first to read it as dates."
            ));
            return None;
        }
        (false, false, chosen, _) => chosen.unwrap_or(true),
        (_, day_first, ..) => day_first,
    };
    if dates.zoned > 0 && dates.zoned < dates.timed {
        say("kept as text, because only some of its times have a zone.".into());
        return None;
    }
    if let Some(example) = dates.unclear.as_ref().or(dates.respelled.as_ref()) {
        let order = if dates.unclear.is_none() {
            ""
        } else if day_first {
            "day-first "
        } else {
            "month-first "
        };
        let century = if dates.short_year { " Two-digit years are taken as 1969 to 2068." } else { "" };
        say(format!("read as {order}dates, such as {example}.{century}"));
    }
    if dates.zoned > 0 {
        say("times were converted to UTC.".into());
    }
    Some(if dates.timed > 0 { Type::Timestamp { day_first, zoned: dates.zoned > 0 } } else { Type::Date { day_first } })
}
