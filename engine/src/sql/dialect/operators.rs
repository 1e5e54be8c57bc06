//! The operators and the forms with keywords that DataFusion lacks.

use crate::{
    Result, refuse,
    session::values::array_literal::parse_array,
    sql::{
        calls::{literal_text, quoted},
        parse::template,
    },
    syntax::{call_arguments, function_name},
    text::listed,
};
use sqlparser::ast::*;

pub(super) fn reword(expression: &mut Expr) -> Result<()> {
    let replacement = match expression {
        Expr::AtTimeZone { timestamp, time_zone } => Some(template("at_time_zone($1, $2)", &[timestamp, time_zone])?),
        Expr::BinaryOp { left, op: BinaryOperator::Overlaps, right } => Some(overlaps(left, right)?),
        Expr::UnaryOp { op, expr } => prefix_template(*op, expr).map(|sql| template(sql, &[expr])).transpose()?,
        Expr::AnyOp { left, compare_op, right, .. } => quantified(left, compare_op, "any", right)?,
        Expr::AllOp { left, compare_op, right } => quantified(left, compare_op, "all", right)?,
        Expr::Like { pattern, escape_char, .. } | Expr::ILike { pattern, escape_char, .. } => {
            if let Some(escape) = escape_char.take_if(|escape| literal_text(escape) != Some("\\")) {
                **pattern = template("like_escape($1, $2)", &[pattern, &escape])?;
            }
            None
        }
        Expr::IsNormalized { expr, form, negated } => {
            let form = quoted(&form.as_ref().map_or("NFC".into(), ToString::to_string));
            let sql = if *negated { "normalize($1, $2) <> $1" } else { "normalize($1, $2) = $1" };
            Some(template(sql, &[expr, &form])?)
        }
        Expr::Collate { expr, collation } => Some(collated(expr, collation)?),
        Expr::CompoundFieldAccess { access_chain, .. } => {
            close_slices(access_chain);
            None
        }
        _ => None,
    };
    if let Some(replacement) = replacement {
        *expression = replacement;
    }
    Ok(())
}

fn prefix_template(operator: UnaryOperator, operand: &Expr) -> Option<&'static str> {
    match operator {
        UnaryOperator::PGAbs => Some("abs($1)"),
        UnaryOperator::PGSquareRoot => Some("sqrt($1)"),
        UnaryOperator::PGCubeRoot => Some("cbrt($1)"),
        UnaryOperator::BitwiseNot => Some("($1 # -1)"),
        // Without the brackets, DataFusion negates only the literal's first part.
        UnaryOperator::Minus if matches!(operand, Expr::Interval(_)) => Some("-($1)"),
        _ => None,
    }
}

fn overlaps(first: &Expr, second: &Expr) -> Result<Expr> {
    let (Some([first_start, first_end]), Some([second_start, second_end])) = (bounds_of(first), bounds_of(second))
    else {
        refuse!(Invalid, "Write (start, end) OVERLAPS (start, end).");
    };
    template("periods_overlap($1, $2, $3, $4)", &[first_start, first_end, second_start, second_end])
}

fn bounds_of(period: &Expr) -> Option<[&Expr; 2]> {
    let bounds = match period {
        Expr::Tuple(bounds) => bounds.iter().collect(),
        Expr::Function(call) if function_name(call) == "row" => call_arguments(call),
        _ => Vec::new(),
    };
    bounds.try_into().ok()
}

/// `quantifier` is `any` or `all`.
fn quantified(value: &Expr, operator: &BinaryOperator, quantifier: &str, items: &mut Expr) -> Result<Option<Expr>> {
    let symbol = operator.to_string();
    if symbol.contains('~') {
        let patterns = if let Expr::Subquery(query) = items { gathered_rows(query)? } else { items.clone() };
        return template(&format!("matches_{quantifier}($1, $2, $3)"), &[value, &patterns, &quoted(&symbol)]).map(Some);
    }
    let negated = match (operator, quantifier) {
        (BinaryOperator::Eq, "any") => false,
        (BinaryOperator::NotEq, "all") => true,
        _ if literal_text(items).is_some() => refuse!(Invalid, "Write the array after {symbol} like ARRAY[1, 2]."),
        _ => return Ok(None),
    };
    // DataFusion's own test gives false where a null among the items makes the answer null.
    if let Expr::Array(array) = items
        && !array.elem.is_empty()
    {
        return Ok(Some(Expr::InList { expr: Box::new(value.clone()), list: array.elem.clone(), negated }));
    }
    let Some(literal) = literal_text(items) else {
        // A database's array arrives as text.
        if matches!(items, Expr::Identifier(_) | Expr::CompoundIdentifier(_)) {
            *items = template("as_array($1)", &[items])?;
        }
        return Ok(None);
    };
    let as_literal = |item: Option<String>| item.map_or(Expr::value(Value::Null), |text| quoted(&text));
    let list: Vec<Expr> = parse_array(literal)?.into_iter().map(as_literal).collect();
    if list.is_empty() {
        return Ok(Some(Expr::value(Value::Boolean(negated))));
    }
    Ok(Some(Expr::InList { expr: Box::new(value.clone()), list, negated }))
}

fn gathered_rows(query: &Query) -> Result<Expr> {
    let gathering = "(SELECT coalesce(array_agg(CAST(pattern AS TEXT)), CAST(ARRAY[] AS TEXT[])) \
        FROM (SELECT 1) AS patterns (pattern))";
    let mut gathering = template(gathering, &[])?;
    if let Expr::Subquery(outer) = &mut gathering
        && let SetExpr::Select(select) = outer.body.as_mut()
        && let [TableWithJoins { relation: TableFactor::Derived { subquery, .. }, .. }] = &mut select.from[..]
    {
        **subquery = query.clone();
    }
    Ok(gathering)
}

fn collated(text: &Expr, collation: &ObjectName) -> Result<Expr> {
    let name = collation.0.last().and_then(ObjectNamePart::as_ident).map(|name| name.value.to_lowercase());
    if !listed("c posix ucs_basic default", &name.unwrap_or_default()) {
        refuse!(
            Invalid,
            "COLLATE {collation} is not supported: text sorts by code point. To ignore case, use lower(x)."
        );
    }
    Ok(text.clone())
}

/// `[2:]` and `[:2]`.
fn close_slices(chain: &mut [AccessExpr]) {
    let number = |value: i32| Expr::value(Value::Number(value.to_string(), false));
    for access in chain {
        if let AccessExpr::Subscript(Subscript::Slice { lower_bound, upper_bound, stride: None }) = access {
            lower_bound.get_or_insert_with(|| number(1));
            upper_bound.get_or_insert_with(|| number(i32::MAX));
        }
    }
}
