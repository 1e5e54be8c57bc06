//! Writes `PIVOT` and `UNPIVOT` as plain subqueries. Lineage, the review and databases then need not know of them.

use super::Resolver;
use crate::{
    Result, refuse,
    sql::{
        build,
        parse::template,
        scope::{Relation, Scope},
    },
    syntax::function_name,
};
use datafusion::functions_aggregate::all_default_aggregate_functions;
use sqlparser::ast::*;
use std::{convert::Infallible, ops::ControlFlow};

const MOST_COLUMNS: usize = 2000;
const UNFILTERED: &str = "__unpivoted";

/// The subquery that stands for a `PIVOT` or an `UNPIVOT`.
struct Reshaped {
    query: Query,
    columns: Vec<String>,
}

impl Resolver<'_> {
    pub(super) fn reshape(&mut self, factor: &mut TableFactor) -> Result<()> {
        let (TableFactor::Pivot { table, alias, .. } | TableFactor::Unpivot { table, alias, .. }) = factor else {
            return Ok(());
        };
        let mut alias = alias.take();
        let siblings = self.scopes.pop();
        self.scopes.push(Scope::default());
        self.relation(table)?;
        let is_pivot = matches!(factor, TableFactor::Pivot { .. });
        let Reshaped { query, columns } = if is_pivot { self.pivot(factor)? } else { self.unpivot(factor)? };
        let source = self.scopes.pop().unwrap_or_default();
        if let SetExpr::Select(select) = query.body.as_ref() {
            self.facts.observe(select, &source);
        }
        self.scopes.extend(siblings);
        if let Some(repeated) = columns.iter().find(|name| columns.iter().filter(|other| other == name).count() > 1) {
            refuse!(Invalid, "The reshaped table would have two columns \"{repeated}\". Give one another name.");
        }
        let name = source.relations.first().map_or("pivot", |relation| &relation.written_alias);
        self.bring_into_scope(Relation::new(name, Some(columns)), &mut alias);
        *factor = build::derived(query, alias);
        Ok(())
    }

    /// Each value and aggregate makes a column: `sum(x) FILTER (WHERE key = value)`.
    fn pivot(&mut self, factor: &mut TableFactor) -> Result<Reshaped> {
        let TableFactor::Pivot { table, aggregate_functions, value_column, value_source, default_on_null, .. } = factor
        else {
            refuse!("This is no PIVOT.");
        };
        let PivotValueSource::List(values) = value_source else {
            refuse!(Invalid, "PIVOT needs its values listed, as in IN ('a', 'b'). Find them with SELECT DISTINCT.");
        };
        if values.len() * aggregate_functions.len() > MOST_COLUMNS {
            refuse!(Limit, "A PIVOT may make {MOST_COLUMNS} columns.");
        }
        let suffixes = suffixes(aggregate_functions);
        self.expressions(aggregate_functions)?;
        self.expressions(value_column)?;
        self.expressions(default_on_null)?;
        self.observe_unfiltered(aggregate_functions)?;
        let mut used = mentioned_columns(aggregate_functions);
        used.extend(mentioned_columns(value_column));
        let (mut columns, keys) = self.other_columns(&used)?;
        let mut outputs = keys.clone();
        for value in values {
            let (label, test) = matching(value, value_column)?;
            for (aggregate, suffix) in aggregate_functions.iter().zip(&suffixes) {
                let cell = filtered(&aggregate.expr, &test)?;
                outputs.push(match default_on_null {
                    Some(default) => template("COALESCE($1, $2)", &[&cell, default])?,
                    None => cell,
                });
                columns.push(format!("{label}{suffix}"));
            }
        }
        let query = build::query("SELECT 1", |select| {
            select.projection = named_outputs(outputs, &columns);
            select.from = build::from(TableFactor::clone(table));
            select.group_by = GroupByExpr::Expressions(keys, Vec::new());
        })?;
        Ok(Reshaped { query, columns })
    }

    /// The review takes a `FILTER` to mean that odd values are dealt with. That of a `PIVOT` does not deal with them.
    fn observe_unfiltered(&mut self, aggregates: &[ExprWithAlias]) -> Result<()> {
        let measures = build::query("SELECT 1 WHERE true", |select| {
            select.projection = aggregates.iter().map(|call| SelectItem::UnnamedExpr(call.expr.clone())).collect();
        })?;
        if let SetExpr::Select(select) = measures.body.as_ref()
            && let Some(source) = self.scopes.last()
        {
            self.facts.observe(select, source);
        }
        Ok(())
    }

    /// The names and the values are two lists of one length, which are unnested side by side.
    fn unpivot(&mut self, factor: &mut TableFactor) -> Result<Reshaped> {
        let TableFactor::Unpivot { table, value, name, columns: listed, null_inclusion, .. } = factor else {
            refuse!("This is no UNPIVOT.");
        };
        let value_names: Vec<String> = parts_of(value).iter().map(label_of).collect();
        self.expressions(listed)?;
        let (mut columns, mut outputs) = self.other_columns(&mentioned_columns(listed))?;
        let mut labels = Vec::new();
        for group in listed.iter() {
            if parts_of(&group.expr).len() != value_names.len() {
                refuse!(Invalid, "Each item after IN needs as many columns as UNPIVOT names before FOR.");
            }
            labels.push(build::text(&group_label(group)));
        }
        outputs.push(unnested(labels)?);
        for position in 0..value_names.len() {
            outputs.push(unnested(listed.iter().map(|group| parts_of(&group.expr)[position].clone()).collect())?);
        }
        columns.push(name.value.clone());
        columns.extend(value_names.clone());
        let mut query = build::query("SELECT 1", |select| {
            select.projection = named_outputs(outputs, &columns);
            select.from = build::from(TableFactor::clone(table));
        })?;
        if *null_inclusion != Some(NullInclusion::IncludeNulls) {
            let tests = value_names.iter().map(|name| Expr::IsNotNull(Box::new(build::column(UNFILTERED, name))));
            query = build::query("SELECT *", |select| {
                select.from = build::from(build::derived(query, Some(build::alias(UNFILTERED, &[]))));
                select.selection = Some(build::all_of(tests));
            })?;
        }
        Ok(Reshaped { query, columns })
    }

    /// The names and values of the source's columns that the reshaping does not use up.
    fn other_columns(&self, used: &[String]) -> Result<(Vec<String>, Vec<Expr>)> {
        let Some(source) = self.scopes.last().filter(|scope| !scope.star.is_empty()) else {
            refuse!(Invalid, "PIVOT and UNPIVOT need a table whose columns are listed.");
        };
        let others = source.star.iter().filter(|column| !used.contains(&column.name));
        Ok(others.map(|column| (column.name.clone(), column.value.clone())).unzip())
    }
}

fn named_outputs(values: Vec<Expr>, names: &[String]) -> Vec<SelectItem> {
    values.into_iter().zip(names).map(|(value, name)| build::output(value, name)).collect()
}

fn unnested(items: Vec<Expr>) -> Result<Expr> {
    template("unnest($1)", &[&Expr::Array(Array { elem: items, named: true })])
}

fn mentioned_columns(node: &impl Visit) -> Vec<String> {
    let mut names = Vec::new();
    let ControlFlow::Continue(()) = visit_expressions(node, |expression| {
        if matches!(expression, Expr::Identifier(_) | Expr::CompoundIdentifier(_)) {
            names.push(label_of(expression));
        }
        ControlFlow::<Infallible>::Continue(())
    });
    names
}

/// What follows the value in the name of each aggregate's column.
fn suffixes(aggregates: &[ExprWithAlias]) -> Vec<String> {
    let suffix = |aggregate: &ExprWithAlias| match &aggregate.alias {
        Some(alias) => format!("_{}", alias.value),
        None if aggregates.len() > 1 => format!("_{}", aggregate.expr),
        None => String::new(),
    };
    aggregates.iter().map(suffix).collect()
}

fn parts_of(expression: &Expr) -> &[Expr] {
    match expression {
        Expr::Tuple(parts) => parts,
        Expr::Nested(inner) => parts_of(inner),
        _ => std::slice::from_ref(expression),
    }
}

fn label_of(expression: &Expr) -> String {
    let text = match expression {
        Expr::Identifier(name) => Some(name.value.clone()),
        Expr::CompoundIdentifier(path) => path.last().map(|name| name.value.clone()),
        Expr::Value(literal) => literal.value.clone().into_string(),
        Expr::TypedString(typed) => typed.value.value.clone().into_string(),
        Expr::Cast { expr, .. } => Some(label_of(expr)),
        _ => None,
    };
    text.unwrap_or_else(|| expression.to_string())
}

fn group_label(group: &ExprWithAlias) -> String {
    match &group.alias {
        Some(alias) => alias.value.clone(),
        None => parts_of(&group.expr).iter().map(label_of).collect::<Vec<_>>().join("_"),
    }
}

/// The name of a listed value, and the test for its rows.
fn matching(value: &ExprWithAlias, keys: &[Expr]) -> Result<(String, Expr)> {
    let parts = parts_of(&value.expr);
    if parts.len() != keys.len() {
        refuse!(Invalid, "Each item after IN needs one value for each column after FOR.");
    }
    let mut tests = Vec::new();
    for (key, part) in keys.iter().zip(parts) {
        tests.push(match part {
            Expr::Value(literal) if literal.value == Value::Null => Expr::IsNull(Box::new(key.clone())),
            // A bare word is a text here, as in DuckDB.
            Expr::Identifier(word) => build::binary(key.clone(), BinaryOperator::Eq, build::text(&word.value)),
            _ if is_constant(part) => build::binary(key.clone(), BinaryOperator::Eq, part.clone()),
            _ => refuse!(Invalid, "The values of a PIVOT must be constants, such as 'a' or 2024."),
        });
    }
    Ok((group_label(value), build::all_of(tests)))
}

fn is_constant(value: &Expr) -> bool {
    match value {
        Expr::Value(_) | Expr::TypedString(_) => true,
        Expr::Cast { expr, .. } | Expr::UnaryOp { expr, .. } => is_constant(expr),
        _ => false,
    }
}

fn filtered(aggregate: &Expr, test: &Expr) -> Result<Expr> {
    let mut call = match aggregate {
        Expr::Function(call) if call.over.is_none() && !has_aggregate(&call.args) => call.clone(),
        _ => {
            refuse!(Invalid, "PIVOT takes plain aggregates, such as sum(x). Round or combine them in the select list.")
        }
    };
    let tests = call.filter.take().map(Expr::Nested).into_iter().chain([test.clone()]);
    call.filter = Some(Box::new(build::all_of(tests)));
    Ok(Expr::Function(call))
}

fn has_aggregate(arguments: &FunctionArguments) -> bool {
    let is_aggregate = |name: String| all_default_aggregate_functions().iter().any(|known| known.name() == name);
    let search = visit_expressions(arguments, |expression| match expression {
        Expr::Function(call) if is_aggregate(function_name(call)) => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    });
    search.is_break()
}
