//! DataFusion's filters in a database's SQL, where the database would keep exactly the same rows.

use super::{Dialect, RemoteTable, Type, types::Unlike, write::Term};
use crate::data::cell_texts;
use datafusion::logical_expr::{BinaryExpr, Expr, Operator};

pub(super) fn write(table: &RemoteTable, alias: &str, filter: &Expr) -> Option<Term> {
    let dialect = table.database.dialect;
    if dialect.only_reads_columns() {
        return None;
    }
    let term = |inner: &Expr| write(table, alias, inner);
    let test = |template: &str, inner: &Expr| Some(Term::test(template, &[term(inner)?]));
    if let Some(native) = in_columns_own_type(table, alias, filter) {
        return Some(native);
    }
    match filter {
        Expr::Column(wanted) => column(table, alias, &wanted.name),
        Expr::Literal(value, _) if value.is_null() => Some(Term::new("NULL", Type::Null)),
        Expr::Literal(value, _) => {
            let texts = cell_texts(&value.to_array().ok()?).ok()?;
            dialect.literal(Type::of(&value.data_type()), texts.last()?.as_deref()?)
        }
        Expr::Cast(cast) if Type::of(cast.field.data_type()) == Type::Text => {
            term(&cast.expr).filter(|inner| inner.kind == Type::Text)
        }
        Expr::Not(inner) => test("(NOT $1)", inner),
        Expr::IsNull(inner) => test("($1 IS NULL)", inner),
        Expr::IsNotNull(inner) => test("($1 IS NOT NULL)", inner),
        Expr::BinaryExpr(BinaryExpr { left, op, right }) => binary(dialect, term(left)?, *op, term(right)?),
        Expr::InList(in_list) => {
            let list = in_list.list.iter().map(term).collect::<Option<_>>()?;
            dialect.among(term(&in_list.expr)?, list, in_list.negated)
        }
        Expr::Like(like) if like.escape_char.is_none() => {
            let pattern = term(&like.pattern)?.literal?;
            // Which other letters have a case depends on the database's locale.
            if like.case_insensitive && !pattern.is_ascii() {
                return None;
            }
            dialect.like(term(&like.expr)?, &pattern, like.case_insensitive, like.negated)
        }
        _ => None,
    }
}

/// A column that is text only here is compared with text as its database would: an enum in its declared order.
fn in_columns_own_type(table: &RemoteTable, alias: &str, filter: &Expr) -> Option<Term> {
    use Operator::{Eq, Gt, GtEq, Lt, LtEq, NotEq};
    let dialect = table.database.dialect;
    let bare_column = |expression: &Expr, is_equality: bool| {
        let name = &expression.try_as_col()?.name;
        let column = table.columns.iter().find(|column| column.name == *name)?;
        // A label that an enum lacks is an error in its own type, and simply no match as text.
        (column.unlike_text? != Unlike::Enum || !is_equality).then(|| dialect.column(alias, column))
    };
    let text = |expression: &Expr| dialect.text(expression.as_literal()?.try_as_str()??);
    match filter {
        Expr::BinaryExpr(BinaryExpr { left, op: op @ (Eq | NotEq | Lt | LtEq | Gt | GtEq), right }) => {
            dialect.compare(bare_column(left, matches!(op, Eq | NotEq))?, &op.to_string(), text(right)?)
        }
        Expr::InList(test) => dialect.among(
            bare_column(&test.expr, true)?,
            test.list.iter().map(text).collect::<Option<_>>()?,
            test.negated,
        ),
        Expr::Like(like) if like.escape_char.is_none() => {
            let value = bare_column(&like.expr, true).filter(|value| value.ignores_case)?;
            let as_text = Term::from_template("CAST($1 AS text)", &[value], Type::Text);
            dialect.like(as_text, &text(&like.pattern)?.literal?, true, like.negated)
        }
        _ => None,
    }
}

fn column(table: &RemoteTable, alias: &str, name: &str) -> Option<Term> {
    let dialect = table.database.dialect;
    let column = table.columns.iter().find(|column| column.name == name)?;
    let term = dialect.column(alias, column);
    if dialect == Dialect::Postgres && term.kind == Type::Other {
        // Here it is text. Unlike a cast, `concat` gives the very text that is sent.
        return Some(Term::from_template("CASE WHEN num_nulls($1) = 0 THEN concat($1) END", &[term], Type::Text));
    }
    Some(term)
}

fn binary(dialect: Dialect, mut left: Term, operator: Operator, right: Term) -> Option<Term> {
    match operator {
        Operator::And | Operator::Or => Some(Term::test(&format!("($1 {operator} $2)"), &[left, right])),
        Operator::Eq => dialect.compare(left, "=", right),
        Operator::NotEq => dialect.compare(left, "<>", right),
        Operator::Lt | Operator::LtEq | Operator::Gt | Operator::GtEq => {
            // Text is ordered by its bytes here.
            if dialect == Dialect::Postgres && left.kind == Type::Text {
                left = Term::from_template("($1 COLLATE \"C\")", &[left], Type::Text);
            }
            dialect.compare(left, &operator.to_string(), right)
        }
        _ => None,
    }
}
