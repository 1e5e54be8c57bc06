//! The casts and typed literals that DataFusion lacks, or reads differently.

use crate::{
    Result, refuse,
    session::values::{
        interval_input::{parse_interval, unit_name},
        span::{MICROS_PER_HOUR, MICROS_PER_MINUTE, Span},
    },
    sql::{
        calls::{literal_text, quoted},
        parse::template,
    },
};
use sqlparser::ast::*;

pub(super) fn reword(expression: &mut Expr) -> Result<()> {
    match expression {
        Expr::Interval(interval) => *interval = spelled_out(interval)?,
        Expr::TypedString(typed) => {
            let text = Expr::Value(typed.value.clone());
            if let Some(converted) = converted(&text, &typed.data_type)? {
                *expression = converted;
            }
        }
        Expr::Cast { data_type: data_type @ DataType::Float(_), .. } => *data_type = DataType::DoublePrecision,
        Expr::Cast { data_type, expr, .. } if is_integer(data_type) => {
            **expr = template("round_if_fractional($1)", &[expr])?;
        }
        Expr::Cast { data_type: DataType::Array(_), expr, .. } => **expr = template("as_array($1)", &[expr])?,
        Expr::Cast { kind: CastKind::Cast | CastKind::DoubleColon, data_type, expr, .. } => {
            if let Some(converted) = converted(expr, data_type)? {
                *expression = converted;
            }
        }
        Expr::Cast { data_type: data_type @ (DataType::JSON | DataType::JSONB), expr, .. } => {
            *expression = template(&format!("as_{data_type}(CASE WHEN json_valid($1) THEN $1 END)"), &[expr])?;
        }
        _ => {}
    }
    Ok(())
}

fn is_integer(data_type: &DataType) -> bool {
    use DataType::{BigInt, Int, Int2, Int4, Int8, Integer, SmallInt};
    matches!(data_type, Int(_) | Integer(_) | BigInt(_) | SmallInt(_) | Int2(_) | Int4(_) | Int8(_))
}

fn converted(value: &Expr, data_type: &DataType) -> Result<Option<Expr>> {
    let sql = match data_type {
        DataType::JSON => "as_json($1)",
        DataType::JSONB => "as_jsonb($1)",
        DataType::Uuid => "as_uuid($1)",
        DataType::Interval { fields: None, precision: None } => "as_interval($1)",
        DataType::Date | DataType::Timestamp(..) => {
            let Some(moment) = literal_text(value).and_then(named_moment) else { return Ok(None) };
            return template(&format!("CAST({moment} AS {data_type})"), &[]).map(Some);
        }
        _ => return Ok(None),
    };
    template(sql, &[value]).map(Some)
}

fn named_moment(word: &str) -> Option<&'static str> {
    match word.to_lowercase().as_str() {
        "now" => Some("now()"),
        "today" => Some("current_date"),
        "yesterday" => Some("current_date - 1"),
        "tomorrow" => Some("current_date + 1"),
        "epoch" => Some("'1970-01-01'"),
        _ => None,
    }
}

/// The same literal in the one form that DataFusion reads as PostgreSQL does.
fn spelled_out(interval: &Interval) -> Result<Interval> {
    let written = match interval.value.as_ref() {
        Expr::Value(literal) => literal.clone().into_string().unwrap_or_else(|| literal.to_string()),
        other => other.to_string(),
    };
    let finest = interval.last_field.as_ref().or(interval.leading_field.as_ref()).map(ToString::to_string);
    let span = match &finest {
        Some(unit) if written.trim().parse::<f64>().is_ok() => parse_interval(&format!("{written} {unit}"))?,
        _ => parse_interval(&written)?,
    };
    let starts_at_minutes = interval.leading_field == Some(DateTimeField::Minute) && written.contains(':');
    let has_precision = interval.leading_precision.or(interval.fractional_seconds_precision).is_some();
    if starts_at_minutes || has_precision || finest.is_some_and(|unit| has_parts_finer_than(span, &unit)) {
        refuse!(Invalid, "{interval} is not supported. Put the units in the quotes, as in INTERVAL '1.5 hours'.");
    }
    let parts = span.to_arrow()?;
    let text = format!("{} months {} days {} microseconds", parts.months, parts.days, parts.nanoseconds / 1000);
    Ok(Interval { value: Box::new(quoted(&text)), leading_field: None, last_field: None, ..interval.clone() })
}

/// PostgreSQL would drop such parts without a word.
fn has_parts_finer_than(span: Span, unit: &str) -> bool {
    match unit_name(unit) {
        Some("year") => span.months % 12 != 0 || span.days != 0 || span.micros != 0,
        Some("month") => span.days != 0 || span.micros != 0,
        Some("day") => span.micros != 0,
        Some("hour") => span.micros % MICROS_PER_HOUR != 0,
        Some("minute") => span.micros % MICROS_PER_MINUTE != 0,
        _ => false,
    }
}
