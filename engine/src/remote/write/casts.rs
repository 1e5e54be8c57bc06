//! Casts.

use super::{Dialect, Term, Writer};
use crate::{remote::Type, text::listed};
use sqlparser::ast::{ArrayElemTypeDef, DataType, ExactNumberInfo, TimezoneInfo};

impl Writer<'_> {
    pub(super) fn cast(&self, value: Term, to: &DataType) -> Option<Term> {
        let (name, kind) = postgres_type(to)?;
        if self.is_native() && name == "money" {
            return Some(Term::from_template("CAST(CAST($1 AS money) AS numeric)", &[value], Type::Decimal));
        }
        if self.is_native() {
            // PostgreSQL rounds a double's half to the even neighbour. By way of text it keeps all its digits.
            if kind == Type::Integer && matches!(value.kind, Type::Real | Type::Float) {
                let template = format!("CAST(CAST(CAST($1 AS text) AS numeric) AS {name})");
                return Some(Term::from_template(&template, &[value], kind));
            }
            return Some(Term::from_template(&format!("CAST($1 AS {name})"), &[value], kind));
        }
        let template = match (value.kind, kind, self.dialect) {
            (_, Type::Date | Type::Timestamp | Type::Instant, _) if value.literal.is_some() => {
                return self.dialect.literal(kind, &value.literal?);
            }
            (from, Type::Decimal, _) if from.is_numeric() => return self.cast_to_decimal(value, to),
            // A length or a precision would cut the value.
            _ if name.contains('(') => return None,
            (from, to, _) if from == to && to != Type::Other => return Some(value),
            (from, Type::Float, dialect) if from.is_numeric() => &dialect.as_double("$1"),
            (from, Type::Integer, dialect) if from.is_numeric() => {
                let template = if dialect == Dialect::MySql { "CAST($1 AS SIGNED)" } else { "CAST($1 AS BIGINT)" };
                return Some(Term::from_template(template, &[self.round(value, 0)?], kind));
            }
            (Type::Boolean, Type::Integer, _) => "(CASE WHEN $1 THEN 1 WHEN NOT $1 THEN 0 END)",
            (Type::Integer | Type::Date, Type::Text, dialect) => match dialect {
                Dialect::MySql => "CAST($1 AS CHAR)",
                Dialect::Spark | Dialect::BigQuery => "CAST($1 AS STRING)",
                _ => "CAST($1 AS VARCHAR)",
            },
            (Type::Timestamp | Type::Instant, Type::Date, Dialect::Sqlite) => "date($1)",
            (Type::Timestamp | Type::Instant, Type::Date, _) => "CAST($1 AS DATE)",
            _ => return None,
        };
        Some(Term::from_template(template, &[value], kind))
    }

    /// The number is only rounded to the type's scale.
    fn cast_to_decimal(&self, value: Term, to: &DataType) -> Option<Term> {
        let (DataType::Numeric(size) | DataType::Decimal(size) | DataType::Dec(size)) = to else { return None };
        match size {
            ExactNumberInfo::None => Some(value),
            ExactNumberInfo::Precision(_) => self.round(value, 0),
            ExactNumberInfo::PrecisionAndScale(_, scale) => self.round(value, u32::try_from(*scale).ok()?),
        }
    }
}

/// Only types that hold data: a cast to `regclass` and its kin would look into the catalog.
fn postgres_type(data_type: &DataType) -> Option<(String, Type)> {
    use DataType::*;
    let kind = match data_type {
        Int(None) | Integer(None) | BigInt(None) | SmallInt(None) | Int2(None) | Int4(None) | Int8(None) => {
            Type::Integer
        }
        Numeric(_) | Decimal(_) | Dec(_) => Type::Decimal,
        Float(_) | Float8 | Double(_) | DoublePrecision => return Some(("double precision".into(), Type::Float)),
        Real | Float4 => Type::Real,
        Text | Varchar(_) | CharacterVarying(_) => Type::Text,
        String(None) => return Some(("text".into(), Type::Text)),
        Bool | Boolean => Type::Boolean,
        Date => Type::Date,
        Time(_, TimezoneInfo::None | TimezoneInfo::WithoutTimeZone) => Type::Time,
        Timestamp(_, TimezoneInfo::None | TimezoneInfo::WithoutTimeZone) => Type::Timestamp,
        Timestamp(..) => Type::Instant,
        Time(..)
        | Char(_)
        | Character(_)
        | Interval { .. }
        | Uuid
        | JSON
        | JSONB
        | Bytea
        | Bit(_)
        | TsVector
        | TsQuery => Type::Other,
        Array(ArrayElemTypeDef::SquareBracket(element, _)) => {
            let (element_name, _) = postgres_type(element)?;
            return Some((element_name + "[]", Type::Other));
        }
        Custom(name, modifiers) if modifiers.is_empty() => {
            let name = name.to_string().to_lowercase();
            let known = "inet cidr macaddr money jsonpath int4range int8range numrange daterange tsrange tstzrange";
            return listed(known, &name).then_some((name, Type::Other));
        }
        _ => return None,
    };
    Some((data_type.to_string(), kind))
}
