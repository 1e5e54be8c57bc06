//! The text whose digest names a cached result on disk.
//!
//! Its form is fixed: any change to it loses the results that an earlier version cached. A new setting is written
//! only where it differs from its default.

use crate::{Kind, Values, read::ReadOptions};
use indexmap::IndexMap;
use serde_json::Value;

pub(super) trait IdText {
    fn id_text(&self) -> String;
}

/// `Name { first: 1, second: 2 }`
pub(super) fn record(name: &str, fields: &[(&str, String)]) -> String {
    let fields: Vec<String> = fields.iter().map(|(field, text)| format!("{field}: {text}")).collect();
    format!("{name} {{ {} }}", fields.join(", "))
}

fn map<'a, V: IdText + 'a>(members: impl IntoIterator<Item = (&'a String, &'a V)>) -> String {
    let members: Vec<String> =
        members.into_iter().map(|(key, value)| format!("{}: {}", key.id_text(), value.id_text())).collect();
    format!("{{{}}}", members.join(", "))
}

impl IdText for String {
    fn id_text(&self) -> String {
        let mut text = String::from('"');
        for character in self.chars() {
            match character {
                '\'' => text.push(character),
                _ => text.extend(character.escape_debug()),
            }
        }
        text + "\""
    }
}

impl IdText for bool {
    fn id_text(&self) -> String {
        self.to_string()
    }
}

impl IdText for usize {
    fn id_text(&self) -> String {
        self.to_string()
    }
}

impl IdText for f64 {
    fn id_text(&self) -> String {
        if *self != 0.0 && !(1e-4..1e16).contains(&self.abs()) {
            format!("{self:e}")
        } else if self.fract() == 0.0 {
            format!("{self}.0")
        } else {
            self.to_string()
        }
    }
}

impl<T: IdText> IdText for Option<T> {
    fn id_text(&self) -> String {
        match self {
            Some(value) => format!("Some({})", value.id_text()),
            None => "None".into(),
        }
    }
}

impl<T: IdText> IdText for Vec<T> {
    fn id_text(&self) -> String {
        let items: Vec<String> = self.iter().map(IdText::id_text).collect();
        format!("[{}]", items.join(", "))
    }
}

impl<V: IdText> IdText for IndexMap<String, V> {
    fn id_text(&self) -> String {
        map(self)
    }
}

impl IdText for Values {
    fn id_text(&self) -> String {
        map(self)
    }
}

impl IdText for Value {
    fn id_text(&self) -> String {
        match self {
            Self::Null => "Null".into(),
            Self::Bool(truth) => format!("Bool({truth})"),
            Self::Number(number) => format!("Number({number})"),
            Self::String(text) => format!("String({})", text.id_text()),
            Self::Array(items) => format!("Array {}", items.id_text()),
            Self::Object(members) => format!("Object {}", members.id_text()),
        }
    }
}

impl IdText for Kind {
    fn id_text(&self) -> String {
        let name = match self {
            Self::Text => "Text",
            Self::Integer => "Integer",
            Self::Number => "Number",
            Self::Decimal => "Decimal",
            Self::Boolean => "Boolean",
            Self::Date => "Date",
            Self::Time => "Time",
            Self::Timestamp => "Timestamp",
            Self::Other => "Other",
        };
        name.into()
    }
}

impl IdText for ReadOptions {
    fn id_text(&self) -> String {
        // Every field is named, so that a new one cannot be forgotten.
        let Self {
            encoding,
            separator,
            header_row,
            decimal,
            day_first,
            missing,
            keep_total,
            records,
            types,
            header_rows,
            skip_rows,
            keep_rows,
            fill_down,
            unpivot,
            as_released: _,
            large_from: _,
        } = self;
        let mut fields = vec![
            ("encoding", encoding.id_text()),
            ("separator", separator.id_text()),
            ("header_row", header_row.id_text()),
            ("decimal", decimal.id_text()),
            ("day_first", day_first.id_text()),
            ("missing", missing.id_text()),
            ("keep_total", keep_total.id_text()),
            ("records", records.id_text()),
            ("types", types.id_text()),
        ];
        for (field, is_set, text) in [
            ("header_rows", header_rows.is_some(), header_rows.id_text()),
            ("skip_rows", skip_rows.is_some(), skip_rows.id_text()),
            ("keep_rows", keep_rows.is_some(), keep_rows.id_text()),
            ("fill_down", fill_down.is_some(), fill_down.id_text()),
            ("unpivot", unpivot.is_some(), unpivot.id_text()),
        ] {
            if is_set {
                fields.push((field, text));
            }
        }
        record("ReadOptions", &fields)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_their_released_form() {
        let numbers = vec![0.0, 60.0, 0.25, 0.0001, 0.00001, 1e15, 1.5e16];
        assert_eq!(numbers.id_text(), "[0.0, 60.0, 0.25, 0.0001, 1e-5, 1000000000000000.0, 1.5e16]");
    }
}
