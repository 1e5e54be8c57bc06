//! Expressions and operators.

use super::{Dialect, Term, Writer, require, when};
use crate::remote::Type;
use sqlparser::ast::*;

/// Some forms repeat an operand, so nesting them doubles the text each time.
const LONGEST_TERM: usize = 4 << 20;

impl Writer<'_> {
    pub(super) fn term(&mut self, expression: &Expr) -> Option<Term> {
        if self.must_be_aggregate(expression) {
            return self.as_aggregate(expression);
        }
        let first_operand = self.operand_types.len();
        let term = self.any_term(expression).filter(|term| term.sql.len() <= LONGEST_TERM)?;
        let operand_types = self.operand_types.split_off(first_operand);
        require(self.is_in_query_zone || !super::zones::matters(expression, term.kind, &operand_types))?;
        self.operand_types.push(term.kind);
        Some(term)
    }

    pub(super) fn terms<'e>(&mut self, expressions: impl IntoIterator<Item = &'e Expr>) -> Option<Vec<Term>> {
        expressions.into_iter().map(|expression| self.term(expression)).collect()
    }

    pub(super) fn condition(&mut self, expression: &Expr) -> Option<Term> {
        self.term(expression).filter(|term| self.is_native() || matches!(term.kind, Type::Boolean | Type::Null))
    }

    fn any_term(&mut self, expression: &Expr) -> Option<Term> {
        let test = |template: &str, operand: Term| Some(Term::test(template, &[operand]));
        match expression {
            Expr::Identifier(name) => self.column(None, &name.value),
            Expr::CompoundIdentifier(parts) => match &parts[..] {
                [relation, name] => self.column(Some(&relation.value), &name.value),
                _ => None,
            },
            Expr::Value(value) => self.value(&value.value),
            Expr::Nested(inner) => self.term(inner),
            Expr::IsNull(inner) => test("($1 IS NULL)", self.term(inner)?),
            Expr::IsNotNull(inner) => test("($1 IS NOT NULL)", self.term(inner)?),
            Expr::IsTrue(inner) => test("($1 IS TRUE)", self.condition(inner)?),
            Expr::IsNotTrue(inner) => test("($1 IS NOT TRUE)", self.condition(inner)?),
            Expr::IsFalse(inner) => test("($1 IS FALSE)", self.condition(inner)?),
            Expr::IsNotFalse(inner) => test("($1 IS NOT FALSE)", self.condition(inner)?),
            Expr::UnaryOp { op: UnaryOperator::Not, expr } => test("(NOT $1)", self.condition(expr)?),
            Expr::UnaryOp { op: sign @ (UnaryOperator::Minus | UnaryOperator::Plus), expr } => {
                let operand = self.term(expr).filter(|term| self.is_native() || term.kind.is_numeric())?;
                Some(Term::new(format!("({sign} {})", operand.sql), operand.kind))
            }
            Expr::IsDistinctFrom(left, right) => test("(NOT $1)", self.not_distinct(left, right)?),
            Expr::IsNotDistinctFrom(left, right) => self.not_distinct(left, right),
            Expr::BinaryOp { left, op, right } => self.binary(left, op, right),
            Expr::Between { expr, negated, low, high } => {
                let mut terms = self.terms([expr, low, high].map(Box::as_ref))?;
                self.dialect.align_to_compare(&mut terms)?;
                Some(Term::test(&format!("($1 {}BETWEEN $2 AND $3)", when(*negated, "NOT ")), &terms))
            }
            Expr::InList { expr, list, negated } => self.dialect.among(self.term(expr)?, self.terms(list)?, *negated),
            Expr::InSubquery { expr, subquery, negated } => self.in_subquery(expr, subquery, *negated),
            Expr::Exists { subquery, negated } => {
                let inner = self.query(subquery)?;
                Some(Term::new(format!("({}EXISTS ({}))", when(*negated, "NOT "), inner.sql), Type::Boolean))
            }
            Expr::Subquery(subquery) => self.scalar_subquery(subquery),
            Expr::Like { negated, any: false, expr, pattern, escape_char: None }
            | Expr::ILike { negated, any: false, expr, pattern, escape_char: None }
                if !self.is_native() =>
            {
                let any_case = matches!(expression, Expr::ILike { .. });
                self.dialect.like(self.term(expr)?, &self.term(pattern)?.literal?, any_case, *negated)
            }
            Expr::Case { operand, conditions, else_result, .. } => {
                self.case(operand.as_deref(), conditions, else_result.as_deref())
            }
            Expr::Cast { kind: CastKind::Cast | CastKind::DoubleColon, expr, data_type, format: None } => {
                let value = self.term(expr)?;
                self.cast(value, data_type)
            }
            Expr::TypedString(typed) => self.cast(self.value(&typed.value.value)?, &typed.data_type),
            other => self.call_or_native_term(other),
        }
    }

    fn in_subquery(&mut self, value: &Expr, subquery: &Query, negated: bool) -> Option<Term> {
        let value = self.term(value)?;
        let inner = self.query(subquery)?;
        let mut terms = [value, Term::new(inner.sql, inner.outputs.first()?.term.kind)];
        self.dialect.align_to_compare(&mut terms)?;
        Some(Term::test(&format!("($1 {}IN ($2))", when(negated, "NOT ")), &terms))
    }

    fn scalar_subquery(&mut self, subquery: &Query) -> Option<Term> {
        let inner = self.query(subquery)?;
        // Of several rows, SQLite would take the first instead of failing.
        require(self.dialect != Dialect::Sqlite || inner.at_most_one_row)?;
        Some(Term::new(format!("({})", inner.sql), inner.outputs.first()?.term.kind))
    }

    fn value(&self, value: &Value) -> Option<Term> {
        match value {
            Value::Null => Some(Term::new("NULL", Type::Null)),
            Value::Boolean(value) => self.dialect.literal(Type::Boolean, &value.to_string()),
            Value::Number(digits, false) => {
                let kind = match self.dialect {
                    _ if digits.parse::<i64>().is_ok() => Type::Integer,
                    Dialect::Sqlite | Dialect::Standard | Dialect::BigQuery => Type::Float,
                    _ if digits.contains(['e', 'E']) => Type::Float,
                    // Beside a double, DuckDB would get the last digit of so long a decimal wrong.
                    Dialect::DuckDb if digits.len() > 16 => return None,
                    _ => Type::Decimal,
                };
                self.dialect.literal(kind, digits)
            }
            Value::SingleQuotedString(text) | Value::EscapedStringLiteral(text) | Value::UnicodeStringLiteral(text) => {
                self.dialect.text(text)
            }
            Value::DollarQuotedString(text) => self.dialect.text(&text.value),
            _ => None,
        }
    }

    fn not_distinct(&mut self, left: &Expr, right: &Expr) -> Option<Term> {
        let operator = if self.dialect == Dialect::MySql { "<=>" } else { "IS NOT DISTINCT FROM" };
        self.dialect.compare(self.term(left)?, operator, self.term(right)?)
    }

    fn binary(&mut self, left: &Expr, operator: &BinaryOperator, right: &Expr) -> Option<Term> {
        use BinaryOperator::*;
        if matches!(operator, And | Or) {
            let terms = [self.condition(left)?, self.condition(right)?];
            return Some(Term::test(&format!("($1 {operator} $2)"), &terms));
        }
        if !self.is_native()
            && matches!(operator, Plus | Minus)
            && let Expr::Interval(interval) = right
        {
            let value = self.term(left)?;
            return self.shift(value, *operator == Minus, interval);
        }
        let left = self.term(left)?;
        let right = self.term(right)?;
        if *operator == Minus && left.kind == Type::Date && right.kind == Type::Date {
            return self.days_between(left, right);
        }
        if matches!(operator, Eq | NotEq | Lt | LtEq | Gt | GtEq) {
            return self.dialect.compare(left, &operator.to_string(), right);
        }
        self.calculation(left, operator, right)
    }

    /// Arithmetic, joining text, and PostgreSQL's further operators.
    fn calculation(&self, left: Term, operator: &BinaryOperator, right: Term) -> Option<Term> {
        use BinaryOperator::*;
        let common = left.kind.common(right.kind);
        let number = common.filter(|kind| kind.is_numeric());
        let plain = format!("($1 {operator} $2)");
        let (template, kind) = match (operator, self.dialect) {
            // Converting the divisor makes the division true, and still lets an interval be divided.
            (Divide, Dialect::Postgres) => {
                let kind = if number.is_some() { Type::Float } else { Type::Other };
                ("($1 / NULLIF(CAST($2 AS double precision), 0))", kind)
            }
            (Divide, dialect) if number.is_some() => {
                (&*format!("({} / NULLIF({}, 0))", dialect.as_double("$1"), dialect.as_double("$2")), Type::Float)
            }
            // DuckDB would stay at 32 bits.
            (_, Dialect::DuckDb) if number == Some(Type::Real) => return None,
            (Modulo, Dialect::BigQuery) if number == Some(Type::Integer) => ("MOD($1, $2)", Type::Integer),
            (Plus | Minus | Multiply | Modulo, Dialect::Postgres) => (plain.as_str(), number.unwrap_or(Type::Other)),
            (Plus | Minus | Multiply, Dialect::Spark | Dialect::Standard | Dialect::DuckDb | Dialect::Warehouse)
                if number == Some(Type::Integer) =>
            {
                (&*format!("(CAST($1 AS BIGINT) {operator} $2)"), Type::Integer)
            }
            (Plus | Minus | Multiply, Dialect::Sqlite) if number == Some(Type::Integer) => {
                return Some(checked_in_sqlite(left, operator, right));
            }
            (Plus | Minus | Multiply, _) => (plain.as_str(), number?),
            (Modulo, _) if number == Some(Type::Integer) => (plain.as_str(), Type::Integer),
            (StringConcat, _) if common == Some(Type::Text) => (plain.as_str(), Type::Text),
            (_, Dialect::Postgres) => (plain.as_str(), super::native::operator_type(operator)?),
            _ => return None,
        };
        Some(Term::from_template(template, &[left, right], kind))
    }

    fn case(&mut self, operand: Option<&Expr>, branches: &[CaseWhen], otherwise: Option<&Expr>) -> Option<Term> {
        let mut results = self.terms(branches.iter().map(|branch| &branch.result).chain(otherwise))?;
        let kind = self.dialect.align(&mut results)?;
        let mut sql = String::from("(CASE");
        let tests = branches.iter().map(|branch| &branch.condition);
        let tests = match operand {
            None => tests.map(|test| self.condition(test)).collect::<Option<Vec<_>>>()?,
            Some(operand) => {
                let mut terms = self.terms([operand].into_iter().chain(tests))?;
                self.dialect.align_to_compare(&mut terms)?;
                let operand = terms.remove(0);
                sql += &format!(" {}", operand.sql);
                terms
            }
        };
        require(!tests.is_empty())?;
        for (test, result) in tests.iter().zip(&results) {
            sql += &format!(" WHEN {} THEN {}", test.sql, result.sql);
        }
        if let Some(otherwise) = results.get(tests.len()) {
            sql += &format!(" ELSE {}", otherwise.sql);
        }
        Some(Term::new(sql + " END)", kind))
    }
}

/// SQLite goes on in floating point when integers overflow. Its `abs` of the least integer is an error.
fn checked_in_sqlite(left: Term, operator: &BinaryOperator, right: Term) -> Term {
    let left = left.unchecked.unwrap_or(left.sql);
    let right = right.unchecked.unwrap_or(right.sql);
    let plain = format!("({left} {operator} {right})");
    let checked = format!("iif(abs({plain}) > 9223372036854775807, abs(-9223372036854775807 - 1), {plain})");
    Term { unchecked: Some(plain), ..Term::new(checked, Type::Integer) }
}
