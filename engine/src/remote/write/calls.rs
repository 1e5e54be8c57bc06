//! The parts of a call: arguments, FILTER, ordering and windows.

use super::{Dialect, Term, Writer, clause, require};
use crate::{remote::Type, syntax::function_name};
use sqlparser::ast::*;

/// A call whose parts are written. Each clause is empty, or has its leading space.
#[derive(Default)]
pub(super) struct WrittenCall {
    pub name: String,
    pub arguments: Vec<Term>,
    pub distinct: bool,
    pub order: String,
    pub within_group: String,
    pub filter: Option<Term>,
    pub over: String,
}

impl Writer<'_> {
    /// Writes a call, in any of SQL's spellings for one, or else a form that only PostgreSQL has.
    pub(super) fn call_or_native_term(&mut self, expression: &Expr) -> Option<Term> {
        let whole = CeilFloorKind::DateTimeField(DateTimeField::NoDateTime);
        match expression {
            Expr::Function(function) => {
                let call = self.parts(function)?;
                self.call(call)
            }
            Expr::Extract { field, expr, .. } => {
                let field_name = field.to_string().trim_matches('\'').to_lowercase();
                self.plain_call("date_part", [&Expr::value(Value::SingleQuotedString(field_name)), expr])
            }
            Expr::Ceil { expr, field } if *field == whole => self.plain_call("ceil", [expr.as_ref()]),
            Expr::Floor { expr, field } if *field == whole => self.plain_call("floor", [expr.as_ref()]),
            Expr::Position { expr, r#in } => self.plain_call("strpos", [r#in.as_ref(), expr]),
            Expr::Substring { expr, substring_from, substring_for, .. } => {
                let one = Expr::value(Value::Number("1".into(), false));
                let start = substring_from.as_deref().unwrap_or(&one);
                self.plain_call("substring", [expr, start].into_iter().chain(substring_for.as_deref()))
            }
            Expr::Trim { expr, trim_where, trim_what, trim_characters } => {
                let name = match trim_where {
                    Some(TrimWhereField::Leading) => "ltrim",
                    Some(TrimWhereField::Trailing) => "rtrim",
                    _ => "btrim",
                };
                let characters = trim_what.as_deref().into_iter().chain(trim_characters.iter().flatten());
                self.plain_call(name, [expr.as_ref()].into_iter().chain(characters))
            }
            _ if self.is_native() => self.native_term(expression),
            _ => None,
        }
    }

    pub(super) fn plain_call<'e>(&mut self, name: &str, arguments: impl IntoIterator<Item = &'e Expr>) -> Option<Term> {
        let call = WrittenCall { name: name.into(), arguments: self.terms(arguments)?, ..WrittenCall::default() };
        self.call(call)
    }

    fn call(&mut self, call: WrittenCall) -> Option<Term> {
        if self.is_native() { super::native::call(call) } else { self.portable_call(call) }
    }

    fn parts(&mut self, function: &Function) -> Option<WrittenCall> {
        require(function.parameters == FunctionArguments::None && function.null_treatment.is_none())?;
        let mut call = WrittenCall { name: function_name(function), ..WrittenCall::default() };
        match &function.args {
            FunctionArguments::None => {}
            FunctionArguments::Subquery(query) => call.arguments.push(Term::new(self.query(query)?.sql, Type::Other)),
            FunctionArguments::List(list) => {
                call.distinct = list.duplicate_treatment == Some(DuplicateTreatment::Distinct);
                for argument in &list.args {
                    let term = self.argument(&call.name, argument)?;
                    call.arguments.push(term);
                }
                match &list.clauses[..] {
                    [] => {}
                    [FunctionArgumentClause::OrderBy(keys)] => {
                        call.order = clause("ORDER BY", &self.sort_keys(keys)?);
                    }
                    _ => return None,
                }
            }
        }
        if !function.within_group.is_empty() {
            let keys = self.sort_keys(&function.within_group)?;
            call.within_group = format!(" WITHIN GROUP (ORDER BY {})", keys.join(", "));
        }
        if let Some(filter) = &function.filter {
            call.filter = Some(self.condition(filter)?);
        }
        call.over = match &function.over {
            None => String::new(),
            Some(WindowType::NamedWindow(name)) => format!(" OVER {}", self.window_name(name)?),
            Some(WindowType::WindowSpec(window)) => format!(" OVER {}", self.window(window)?),
        };
        Some(call)
    }

    fn argument(&mut self, function_name: &str, argument: &FunctionArg) -> Option<Term> {
        match argument {
            FunctionArg::Unnamed(FunctionArgExpr::Expr(expression)) => self.term(expression),
            FunctionArg::Unnamed(FunctionArgExpr::Wildcard) if function_name == "count" => {
                Some(Term::new("*", Type::Null))
            }
            _ => None,
        }
    }

    fn window_name(&self, name: &Ident) -> Option<String> {
        let index = self.scopes.last()?.windows.iter().position(|known| *known == name.value.to_lowercase())?;
        Some(format!("w{index}"))
    }

    pub(super) fn window(&mut self, window: &WindowSpec) -> Option<String> {
        let mut sql = match &window.window_name {
            Some(name) => self.window_name(name)?,
            None => String::new(),
        };
        // Only these two number the rows of a sorted subquery in its order.
        let keeps_order = matches!(self.dialect, Dialect::Postgres | Dialect::Sqlite);
        require(keeps_order || !window.order_by.is_empty() || !self.scopes.last()?.reads_sorted_rows)?;
        let partitions = self.terms(&window.partition_by)?;
        require(partitions.iter().all(|term| self.dialect.compares(term.kind)))?;
        if !partitions.is_empty() {
            sql += &format!(" PARTITION BY {}", Term::list(&partitions));
        }
        sql += &clause("ORDER BY", &self.sort_keys(&window.order_by)?);
        if let Some(frame) = &window.window_frame {
            let start = self.bound(&frame.start_bound, frame.units)?;
            let end = self.bound(frame.end_bound.as_ref().unwrap_or(&WindowFrameBound::CurrentRow), frame.units)?;
            sql += &format!(" {} BETWEEN {start} AND {end}", frame.units);
        }
        Some(format!("({})", sql.trim_start()))
    }

    fn bound(&mut self, bound: &WindowFrameBound, units: WindowFrameUnits) -> Option<String> {
        let (distance, direction) = match bound {
            WindowFrameBound::CurrentRow => return Some("CURRENT ROW".into()),
            WindowFrameBound::Preceding(distance) => (distance, "PRECEDING"),
            WindowFrameBound::Following(distance) => (distance, "FOLLOWING"),
        };
        let Some(distance) = distance else { return Some(format!("UNBOUNDED {direction}")) };
        require(self.is_native() || units == WindowFrameUnits::Rows)?;
        Some(format!("{} {direction}", self.term(distance)?.sql))
    }
}
