//! What a column is for, told from its name, its type and its values.

use super::Field;
use candela_engine::{Kind, UnitKind, insight::ColumnSummary, text};

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Role {
    Amount(Nature),
    /// A taught formula that aggregates by itself.
    Metric,
    Category,
    /// Yes or no, with the SQL for each.
    Flag {
        yes: String,
        no: String,
    },
    Time,
    Year,
    /// A number that names a place in an order, such as a month or a class.
    Ordinal,
    Identifier,
    Other,
}

/// How the amounts of several rows combine when nobody says.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Nature {
    Summed,
    Averaged,
    Unclear,
}

/// What an everyday word is about, where no column has its name.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Concept {
    Takings,
    Spending,
    Quantity,
    Price,
    Pay,
    Weight,
    Length,
    Age,
    Temperature,
    Rain,
    Wind,
    Rating,
}

impl Concept {
    /// 0 for a column whose name fits best, and `None` for one that does not fit.
    pub fn closeness(self, column: &str) -> Option<usize> {
        let words = match self {
            Self::Takings => "revenue sale turnover total amount",
            Self::Spending => "spend spent spending expense revenue sale total amount cost",
            Self::Quantity => "quantity qty unit",
            Self::Price => "price cost fare",
            Self::Pay => "salary pay wage compensation",
            Self::Weight => "mass weight",
            Self::Length => "duration length distance",
            Self::Age => "age",
            Self::Temperature => "temperature temp",
            Self::Rain => "precipitation rain rainfall",
            Self::Wind => "wind",
            Self::Rating => "rating score",
        };
        let is_side_amount = is_named_by(column, "tax discount refund shipping tip");
        let is_price_of_a_unit = self == Self::Quantity && is_named_by(column, "price cost");
        if is_side_amount || is_price_of_a_unit {
            return None;
        }
        words.split(' ').position(|word| is_named_by(column, word))
    }
}

const AVERAGED: &str = "price rate ratio pct percent percentage share score rating age temp temperature length depth \
    width height mass weight speed wind humidity pressure duration delay distance salary wage average avg mean median \
    index per margin min max minimum maximum latitude longitude lat lon altitude elevation density level tenure time \
    satisfaction bmi gpa grade mpg expectancy experience mm cm kg";
const SUMMED: &str = "revenue sale turnover amount total cost profit spend spent spending expense quantity qty unit \
    count number num visit visitor click view pageview order passenger precipitation rain rainfall snow snowfall \
    volume tip fare fee tax payment bonus budget point goal death case download session impression conversion signup \
    emission production hour refund donation sold kwh consumption usage";
/// A level at one moment adds up across places, but not across time.
const LEVELS: &str = "population balance stock inventory headcount";
const ORDINALS: &str = "month day hour minute week quarter weekday class pclass season";
const FLAG_PAIRS: [(&str, &str); 3] = [("yes", "no"), ("true", "false"), ("y", "n")];

/// Whether one of a name's words, in the singular, is in the list.
pub(super) fn is_named_by(name: &str, list: &str) -> bool {
    text::words(name).iter().any(|word| text::listed(list, &text::stem(word)))
}

pub(super) fn role_of(summary: &ColumnSummary, is_key: bool) -> Role {
    let column = &summary.column;
    let words = text::words(&column.name);
    let is_numbering = words.len() > 1 && words.last().is_some_and(|last| text::listed("number no nr num", last));
    let is_numbering = is_numbering || column.name.ends_with('#');
    let is_ordinal = words.last().is_some_and(|last| text::listed(ORDINALS, last)) && !is_named_by(&column.name, "per");
    let has_only_0_and_1 = summary.range.as_ref().is_some_and(|(low, high)| low == "0" && high == "1");
    match column.kind {
        Kind::Boolean => Role::Flag { yes: "true".into(), no: "false".into() },
        Kind::Date | Kind::Timestamp => Role::Time,
        Kind::Text => text_flag(summary).unwrap_or(Role::Category),
        kind if !kind.is_numeric() => Role::Other,
        _ if column.is_year() => Role::Year,
        _ if is_key || column.is_identifier() || is_numbering => Role::Identifier,
        Kind::Integer if has_only_0_and_1 => Role::Flag { yes: "1".into(), no: "0".into() },
        Kind::Integer if is_ordinal => Role::Ordinal,
        _ => Role::Amount(nature_of(summary)),
    }
}

fn text_flag(summary: &ColumnSummary) -> Option<Role> {
    let spelled = |word: &str| {
        let (value, _) = summary.values.iter().find(|(value, _)| value.eq_ignore_ascii_case(word))?;
        Some(text::quote_text(value))
    };
    let pair = FLAG_PAIRS.iter().find_map(|(yes, no)| Some(Role::Flag { yes: spelled(yes)?, no: spelled(no)? }));
    pair.filter(|_| summary.values.len() == 2)
}

fn nature_of(summary: &ColumnSummary) -> Nature {
    let column = &summary.column;
    let unit = column.unit.as_ref().map(|unit| unit.kind);
    let by_name = nature_by_name(&column.name);
    let is_a_count =
        column.kind == Kind::Integer && text::stem(&column.name.to_lowercase()) != column.name.to_lowercase();
    match unit {
        Some(UnitKind::Percent | UnitKind::Fraction) => Nature::Averaged,
        _ if by_name != Nature::Unclear || is_named_by(&column.name, LEVELS) => by_name,
        Some(UnitKind::Currency) => Nature::Summed,
        Some(_) => Nature::Averaged,
        None if is_a_count => Nature::Summed,
        None => Nature::Unclear,
    }
}

pub(super) fn nature_by_name(name: &str) -> Nature {
    let is_price = is_named_by(name, "unit") && is_named_by(name, "cost");
    let is_total = is_named_by(name, "total count precipitation rain rainfall snowfall") && !is_named_by(name, "per");
    if is_total {
        Nature::Summed
    } else if is_price || is_named_by(name, AVERAGED) {
        Nature::Averaged
    } else if is_named_by(name, SUMMED) && !is_named_by(name, LEVELS) {
        Nature::Summed
    } else {
        Nature::Unclear
    }
}

/// Lower for an amount that people are likelier to ask about.
pub(super) fn prominence(field: &Field) -> usize {
    let is_summed = field.role == Role::Amount(Nature::Summed);
    match Concept::Spending.closeness(&field.name).or(Concept::Pay.closeness(&field.name)) {
        _ if is_summed && Concept::Takings.closeness(&field.name).is_some() => 0,
        Some(_) => 1,
        None if is_summed => 2,
        None if is_named_by(&field.name, "latitude longitude lat lon") => 5,
        None if field.role == Role::Amount(Nature::Averaged) => 3,
        None => 4,
    }
}
