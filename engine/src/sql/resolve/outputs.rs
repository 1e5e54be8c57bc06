//! Names the columns of a select list.

use super::{ColumnNames, Level, Resolver, using};
use crate::{
    Result,
    sql::{
        build,
        scope::{Relation, Scope, pick},
    },
    syntax::function_name,
};
use sqlparser::ast::{Expr, Ident, SelectItem, SelectItemQualifiedWildcardKind, WildcardAdditionalOptions};

/// A column that cannot keep its name is called by this word and a number.
pub(super) const STAND_IN_PREFIX: &str = "__column";

impl Resolver<'_> {
    /// Resolves a select list, and gives the names of its columns.
    pub(super) fn outputs(&mut self, projection: &mut Vec<SelectItem>, level: Level) -> Result<ColumnNames> {
        let mut resolved = Vec::new();
        let mut as_written = Vec::new();
        for mut item in std::mem::take(projection) {
            let written = item.to_string();
            if let Some(name) = self.scopes.last().and_then(|scope| using::kept_name(&item, scope))
                && let Some(value) = build::output_expression(&item)
            {
                item = build::output(value.clone(), &name);
            }
            self.expressions(&mut item)?;
            if let Some(columns) = outer_star(&item, &self.scopes) {
                resolved.extend(columns);
            } else if let Some(scope) = self.scopes.last() {
                resolved.extend(using::expand_star(item, scope)?);
            }
            as_written.resize(resolved.len(), written);
        }
        *projection = resolved;
        Ok(self.name_outputs(projection, as_written, level))
    }

    /// Planners need distinct output names, so repeated and unnamed columns get stand-ins.
    fn name_outputs(&mut self, projection: &mut [SelectItem], as_written: Vec<String>, level: Level) -> ColumnNames {
        let is_nested = self.scopes.len() > 1;
        let scope = self.scopes.last_mut()?;
        let mut all_are_known = true;
        let mut expansions: Vec<Vec<String>> = Vec::new();
        for item in projection.iter_mut() {
            let relations = starred_relations(item, scope);
            all_are_known &= relations.iter().all(|relation| relation.columns.is_some());
            let excluded = match item {
                SelectItem::Wildcard(options) | SelectItem::QualifiedWildcard(_, options) => {
                    using::excluded_names(options)
                }
                _ => Some(Vec::new()),
            };
            all_are_known &= excluded.is_some();
            let columns = relations.iter().flat_map(|relation| relation.known_columns());
            expansions.push(columns.filter(|name| pick(name, excluded.iter().flatten()).is_none()).cloned().collect());
        }
        let starred_names = expansions.concat();
        let mut names: Vec<String> = Vec::new();
        for ((item, written), expansion) in projection.iter_mut().zip(as_written).zip(expansions) {
            names.extend(expansion);
            let (expression, wanted) = match &*item {
                SelectItem::ExprWithAlias { expr, alias } => (expr, Some(alias.value.clone())),
                SelectItem::UnnamedExpr(expr) => (expr, implied_name(expr, scope, level)),
                _ => continue,
            };
            // The planner does not call an outer column by its name.
            let is_outer = is_nested && scope.column_of(expression).is_none();
            let mut needs_alias = is_outer || !is_plain_column(item);
            let name = match wanted {
                Some(name) if !names.contains(&name) && !starred_names.contains(&name) => name,
                taken_or_none => {
                    needs_alias = true;
                    self.labels.push(taken_or_none.unwrap_or(written));
                    format!("{STAND_IN_PREFIX}{}", self.labels.len() - 1)
                }
            };
            if needs_alias {
                *item = SelectItem::ExprWithAlias { expr: expression.clone(), alias: Ident::with_quote('"', &name) };
                scope.aliases.push(name.clone());
            }
            names.push(name);
        }
        all_are_known.then_some(names)
    }
}

/// The columns of `name.*` where the name is of an enclosing query, in which the planner does not look.
fn outer_star(item: &SelectItem, scopes: &[Scope]) -> Option<Vec<SelectItem>> {
    let SelectItem::QualifiedWildcard(SelectItemQualifiedWildcardKind::ObjectName(name), options) = item else {
        return None;
    };
    let alias = &name.0.last()?.as_ident()?.value;
    let (innermost, enclosing) = scopes.split_last()?;
    if innermost.relation(alias).is_some() || *options != WildcardAdditionalOptions::default() {
        return None;
    }
    let relation = enclosing.iter().rev().find_map(|scope| scope.relation(alias));
    let relation = relation.filter(|relation| relation.columns.is_some())?;
    let mut columns = Scope::default();
    columns.add(relation.clone());
    Some(columns.star.into_iter().map(|column| build::output(column.value, &column.name)).collect())
}

/// The relations that `*` or `name.*` stands for. That name is given its real spelling.
fn starred_relations<'a>(item: &mut SelectItem, scope: &'a Scope) -> Vec<&'a Relation> {
    match item {
        SelectItem::Wildcard(_) => scope.relations.iter().collect(),
        SelectItem::QualifiedWildcard(SelectItemQualifiedWildcardKind::ObjectName(name), _) => {
            let alias = name.0.last().and_then(|part| part.as_ident());
            let Some(relation) = alias.and_then(|alias| scope.relation(&alias.value)) else { return Vec::new() };
            *name = vec![Ident::with_quote('"', &relation.alias)].into();
            vec![relation]
        }
        _ => Vec::new(),
    }
}

/// The name of an output without an alias. An enclosing query knows a call or a cast by PostgreSQL's name for it.
fn implied_name(expression: &Expr, scope: &Scope, level: Level) -> Option<String> {
    match expression {
        Expr::Identifier(name) => Some(name.value.clone()),
        Expr::CompoundIdentifier(path) => path.last().map(|name| name.value.clone()),
        Expr::Function(call) if level == Level::Nested => Some(function_name(call)),
        Expr::Cast { expr, .. } if level == Level::Nested => scope.column_of(expr).map(|column| column.name),
        _ => None,
    }
}

/// Whether an output is a resolved column, which any planner calls by its name.
fn is_plain_column(item: &SelectItem) -> bool {
    match item {
        SelectItem::UnnamedExpr(Expr::Identifier(name)) => name.quote_style.is_some(),
        SelectItem::UnnamedExpr(Expr::CompoundIdentifier(path)) => path.len() == 2,
        _ => false,
    }
}
