//! Keeps the fraction in `extract(second FROM …)`. DataFusion gives whole seconds and milliseconds.

use datafusion::{
    arrow::datatypes::DataType,
    functions::datetime::expr_fn::date_part,
    logical_expr::{Expr, cast, lit},
};

pub(super) fn with_fraction(arguments: &[Expr]) -> Option<Expr> {
    let [field, value] = arguments else { return None };
    let field = field.as_literal()?.try_as_str()??.trim_matches(['\'', '"']).to_lowercase();
    let microseconds_in_one = match field.as_str() {
        "second" | "seconds" | "sec" | "secs" | "s" => 1e6,
        "millisecond" | "milliseconds" | "msec" | "msecs" | "ms" => 1e3,
        _ => return None,
    };
    Some(cast(date_part(lit("microsecond"), value.clone()), DataType::Float64) / lit(microseconds_in_one))
}
