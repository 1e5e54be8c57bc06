//! A format in the notations of d3, for charts, and of Excel.

use super::{Format, FormatStyle, Grain};

impl Format {
    /// The d3 format of the digits, which go between [`Self::prefix`] and [`Self::suffix`]. Dates have none.
    pub fn d3_number(&self) -> Option<String> {
        let precision = |unset: &str| self.decimals.map_or(unset.to_string(), |decimals| format!(".{decimals}"));
        Some(match self.style {
            FormatStyle::Date => return None,
            FormatStyle::Plain => format!("{}f", precision("~")),
            FormatStyle::Scientific => format!("{}e", precision(".2~")),
            FormatStyle::Fraction => format!(",{}%", precision("~")),
            _ if self.compact => ".3~s".into(),
            _ => format!(",{}f", precision("~")),
        })
    }

    /// The d3 format of a date. Numbers have none.
    pub fn d3_time(&self) -> Option<&'static str> {
        if self.style != FormatStyle::Date {
            return None;
        }
        Some(match self.grain {
            Some(Grain::Year) => "%Y",
            Some(Grain::Quarter) => "Q%q %Y",
            Some(Grain::Month) => "%b %Y",
            Some(Grain::Day) => "%Y-%m-%d",
            Some(Grain::Minute) => "%Y-%m-%d %H:%M",
            Some(Grain::Second) | None => "%Y-%m-%d %H:%M:%S",
        })
    }

    /// Excel has no code for quarters, so they show as their first month. `None` is Excel's General.
    pub(crate) fn excel_code(&self) -> Option<String> {
        let decimals = match self.decimals {
            Some(0) => String::new(),
            Some(decimals) => format!(".{}", "0".repeat(decimals.into())),
            None if self.style == FormatStyle::Duration => String::new(),
            None => ".00".into(),
        };
        let quoted = |text: &str| if text.is_empty() { String::new() } else { format!("\"{text}\"") };
        Some(match self.style {
            FormatStyle::Date => excel_date_code(self.grain).into(),
            FormatStyle::Plain | FormatStyle::Number if self.decimals.is_none() => return None,
            FormatStyle::Plain => format!("0{decimals}"),
            FormatStyle::Scientific => format!("0{decimals}E+00"),
            FormatStyle::Fraction => format!("#,##0{decimals}%"),
            // Excel's lengths of time count days, and the cell holds seconds.
            FormatStyle::Duration => format!("#,##0{decimals}\" s\""),
            _ => format!("{}#,##0{decimals}{}", quoted(self.prefix()), quoted(&self.suffix())),
        })
    }
}

fn excel_date_code(grain: Option<Grain>) -> &'static str {
    match grain {
        Some(Grain::Year) => "yyyy",
        Some(Grain::Quarter | Grain::Month) => "mmm yyyy",
        Some(Grain::Day) => "yyyy-mm-dd",
        Some(Grain::Minute) => "yyyy-mm-dd hh:mm",
        Some(Grain::Second) | None => "yyyy-mm-dd hh:mm:ss",
    }
}
