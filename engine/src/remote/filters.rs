//! DataFusion's filters in a database's SQL, where the database would keep exactly the same rows.

use super::{Dialect, RemoteTable, Type, write::Term};
use crate::data::cell_texts;
use datafusion::logical_expr::{BinaryExpr, Expr, Operator};

pub(super) fn write(table: &RemoteTable, alias: &str, filter: &Expr) -> Option<Term> {
    let dialect = table.database.dialect;
    let term = |inner: &Expr| write(table, alias, inner);
    let test = |template: &str, inner: &Expr| Some(Term::from_template(template, &[term(inner)?], Type::Boolean));
    match filter {
        Expr::Column(wanted) => {
            let column = dialect.column(alias, table.columns.iter().find(|column| column.name == wanted.name)?);
            Some(match (dialect, column.kind) {
                // Here it is text. Unlike a cast, `concat` gives the very text that is sent.
                (Dialect::Postgres, Type::Other) => {
                    Term::from_template("CASE WHEN num_nulls($1) = 0 THEN concat($1) END", &[column], Type::Text)
                }
                _ => column,
            })
        }
        Expr::Literal(value, _) => {
            dialect.literal(Type::of(&value.data_type()), &cell_texts(&value.to_array().ok()?).ok()?.pop()??)
        }
        Expr::Cast(cast) if Type::of(cast.field.data_type()) == Type::Text => {
            term(&cast.expr).filter(|inner| inner.kind == Type::Text)
        }
        Expr::Not(inner) => test("(NOT $1)", inner),
        Expr::IsNull(inner) => test("($1 IS NULL)", inner),
        Expr::IsNotNull(inner) => test("($1 IS NOT NULL)", inner),
        Expr::BinaryExpr(BinaryExpr { left, op, right }) => {
            let (mut left, right) = (term(left)?, term(right)?);
            match op {
                Operator::And | Operator::Or => {
                    Some(Term::from_template(&format!("($1 {op} $2)"), &[left, right], Type::Boolean))
                }
                Operator::Eq => dialect.compare(left, "=", right),
                Operator::NotEq => dialect.compare(left, "<>", right),
                Operator::Lt | Operator::LtEq | Operator::Gt | Operator::GtEq => {
                    // Text is ordered by its bytes here.
                    if dialect == Dialect::Postgres && left.kind == Type::Text {
                        left = Term::from_template("($1 COLLATE \"C\")", &[left], Type::Text);
                    }
                    dialect.compare(left, &op.to_string(), right)
                }
                _ => None,
            }
        }
        Expr::InList(test) => {
            dialect.among(term(&test.expr)?, test.list.iter().map(term).collect::<Option<_>>()?, test.negated)
        }
        Expr::Like(like) if like.escape_char.is_none() => {
            // Which other letters have a case depends on the database's locale.
            let pattern =
                term(&like.pattern)?.literal.filter(|pattern| !like.case_insensitive || pattern.is_ascii())?;
            dialect.like(term(&like.expr)?, &pattern, like.case_insensitive, like.negated)
        }
        _ => None,
    }
}
