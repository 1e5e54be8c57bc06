//! Follows the values of stored columns through a resolved query to its output.
//!
//! This decides what is kept from a model, so it errs one way only: in doubt, a column has more origins, never fewer.

mod columns;
mod flow;

use super::{ColumnRef, Resolved, outline::count_mentions, resolve::join_constraint};
use crate::{Table, syntax::table_number};
use columns::{Columns, Origins, StoredColumn};
use sqlparser::ast::*;
use std::sync::Arc;

pub(super) struct Lineage {
    pub columns_read: Vec<ColumnRef>,
    pub origins: Vec<Vec<ColumnRef>>,
}

/// `output_names` are the names that the planner or the database gave the query's columns.
pub(super) fn trace(resolved: &Resolved, output_names: &[String]) -> Lineage {
    let mut tracer =
        Tracer { tables: &resolved.tables, with_queries: Vec::new(), scopes: Vec::new(), read: Origins::new() };
    let outputs = tracer.query(&resolved.query);
    tracer.read.extend(outputs.all_origins());
    let traced_names = outputs.list.iter().map(|column| column.name.as_ref());
    let is_aligned = !outputs.is_approximate && traced_names.eq(output_names.iter().map(Some));
    let mut origins = Vec::new();
    for (position, name) in output_names.iter().enumerate() {
        if is_aligned {
            origins.push(tracer.references(&outputs.list[position].origins));
        } else if outputs.has(name) {
            let found = outputs.find(&Ident::with_quote('"', name));
            origins.push(tracer.references(&found.unwrap_or_default()));
        } else {
            origins.push(tracer.references(&tracer.read));
        }
    }
    Lineage { columns_read: tracer.references(&tracer.read), origins }
}

struct Tracer<'a> {
    tables: &'a [Arc<Table>],
    /// The WITH queries in reach.
    with_queries: Vec<Relation>,
    /// What each enclosing SELECT can name, from the outermost in.
    scopes: Vec<Scope>,
    read: Origins,
}

struct Relation {
    name: String,
    columns: Columns,
}

#[derive(Default)]
struct Scope {
    relations: Vec<Relation>,
    /// The select list, which later clauses can name.
    outputs: Columns,
    /// Whether a join merges or drops columns, so that `*` is not simply all of them in order.
    rearranges_columns: bool,
}

impl Tracer<'_> {
    fn query(&mut self, query: &Query) -> Columns {
        let reach = self.with_queries.len();
        if let Some(with) = &query.with {
            for cte in &with.cte_tables {
                self.with_query(cte, with.recursive);
            }
        }
        let scope = self.body(&query.body);
        self.scopes.push(scope);
        self.note_reads(&query.order_by);
        self.note_reads(&query.limit_clause);
        self.with_queries.truncate(reach);
        self.scopes.pop().unwrap_or_default().outputs
    }

    fn with_query(&mut self, cte: &Cte, may_recurse: bool) {
        let name = cte.alias.name.value.clone();
        let is_union = matches!(*cte.query.body, SetExpr::SetOperation { .. });
        let columns = if may_recurse && is_union && count_mentions(&cte.query, &cte.alias.name) > 0 {
            // With each round a value may move to another column.
            self.with_queries.push(Relation { name: name.clone(), columns: Columns::unnamed(Origins::new()) });
            self.query(&cte.query).blurred()
        } else {
            self.query(&cte.query).renamed(&cte.alias)
        };
        self.with_queries.push(Relation { name, columns });
    }

    /// Gives what the body's ORDER BY can name.
    fn body(&mut self, body: &SetExpr) -> Scope {
        let outputs = match body {
            SetExpr::Select(select) => return self.select(select),
            SetExpr::Query(query) => self.query(query),
            SetExpr::SetOperation { left, op, set_quantifier, right } => {
                let left = self.body(left).outputs;
                let right = self.body(right).outputs;
                self.combine(left, *op, *set_quantifier, right)
            }
            SetExpr::Values(values) => self.values(values),
            _ => Columns::unnamed(self.everything()),
        };
        Scope { outputs, ..Scope::default() }
    }

    fn values(&mut self, values: &Values) -> Columns {
        let mut columns = Columns::default();
        for row in &values.rows {
            for (position, value) in row.iter().enumerate() {
                let origins = self.origins_in(value);
                match columns.list.get_mut(position) {
                    Some(column) => column.origins.extend(origins),
                    None => columns.push(&format!("column{}", position + 1), origins),
                }
            }
        }
        columns
    }

    fn combine(&mut self, mut left: Columns, operator: SetOperator, how: SetQuantifier, right: Columns) -> Columns {
        if operator != SetOperator::Union || how != SetQuantifier::All {
            self.read.extend(left.all_origins());
            self.read.extend(right.all_origins());
        }
        if matches!(how, SetQuantifier::ByName | SetQuantifier::AllByName | SetQuantifier::DistinctByName) {
            left.append(right);
            return left.blurred();
        }
        if operator == SetOperator::Except { left } else { left.stacked(right) }
    }

    fn select(&mut self, select: &Select) -> Scope {
        self.scopes.push(Scope::default());
        for tables in &select.from {
            self.joined(tables);
        }
        let mut outputs = Columns::default();
        for item in &select.projection {
            outputs.append(self.select_item(item));
        }
        // `FROM table` alone is a query too.
        if select.projection.is_empty() {
            outputs = self.star(None).blurred();
        }
        outputs.is_approximate |= select.exclude.is_some();
        if select.distinct.is_some() {
            self.read.extend(outputs.all_origins());
        }
        if let Some(scope) = self.scopes.last_mut() {
            scope.outputs = outputs;
        }
        self.note_reads(&select.distinct);
        self.note_reads(&select.selection);
        self.note_reads(&select.group_by);
        self.note_reads(&select.having);
        self.note_reads(&select.named_window);
        self.note_reads(&select.qualify);
        self.scopes.pop().unwrap_or_default()
    }

    fn select_item(&mut self, item: &SelectItem) -> Columns {
        let name = match item {
            SelectItem::Wildcard(options) => return self.star_with(None, options),
            SelectItem::QualifiedWildcard(SelectItemQualifiedWildcardKind::ObjectName(name), options) => {
                return self.star_with(Some(name), options);
            }
            SelectItem::ExprWithAlias { alias: name, .. } | SelectItem::UnnamedExpr(Expr::Identifier(name)) => {
                Some(name)
            }
            SelectItem::UnnamedExpr(Expr::CompoundIdentifier(path)) => path.last(),
            _ => None,
        };
        let origins = self.origins_in(item);
        let Some(name) = name else { return Columns::unnamed(origins) };
        let mut columns = Columns::default();
        columns.push(&name.value, origins);
        columns
    }

    fn star_with(&mut self, relation: Option<&ObjectName>, options: &WildcardAdditionalOptions) -> Columns {
        let mut columns = self.star(relation);
        columns.is_approximate |= *options != WildcardAdditionalOptions::default();
        if options.opt_replace.is_some() || options.opt_rename.is_some() || options.opt_alias.is_some() {
            columns.append(Columns::unnamed(self.origins_in(options)));
            return columns.blurred();
        }
        columns
    }

    /// The columns of `*`, or of `relation.*`.
    fn star(&self, relation: Option<&ObjectName>) -> Columns {
        let wanted = relation.and_then(|name| name.0.last()?.as_ident());
        let mut columns = Columns::default();
        if let Some(scope) = self.scopes.last() {
            for relation in &scope.relations {
                if wanted.is_none_or(|wanted| wanted.value == relation.name) {
                    columns.append(relation.columns.clone());
                }
            }
            columns.is_approximate |= scope.rearranges_columns;
        }
        if columns.list.is_empty() { Columns::unnamed(self.everything()) } else { columns }
    }

    fn joined(&mut self, tables: &TableWithJoins) {
        self.relation(&tables.relation);
        for join in &tables.joins {
            self.relation(&join.relation);
            self.note_reads(&join.join_operator);
            let merged = match join_constraint(&join.join_operator) {
                Some(JoinConstraint::On(_) | JoinConstraint::None) => continue,
                None if join.join_operator == JoinOperator::CrossJoin(JoinConstraint::None) => continue,
                Some(JoinConstraint::Using(names)) => {
                    let names = names.iter().filter_map(|name| name.0.last()?.as_ident());
                    names.flat_map(|name| self.column(name)).collect()
                }
                Some(JoinConstraint::Natural) | None => self.star(None).all_origins(),
            };
            self.read.extend(merged);
            if let Some(scope) = self.scopes.last_mut() {
                scope.rearranges_columns = true;
            }
        }
    }

    fn relation(&mut self, factor: &TableFactor) {
        let (alias, columns) = match factor {
            TableFactor::NestedJoin { table_with_joins, alias: None } => return self.joined(table_with_joins),
            TableFactor::Table { name, alias, args: None, .. } => (alias, self.table(name)),
            TableFactor::Table { alias, args: Some(call), with_ordinality, .. } => {
                (alias, Columns::of_function(alias.as_ref(), &self.origins_in(call), *with_ordinality))
            }
            TableFactor::UNNEST { alias, array_exprs, with_ordinality, .. } => {
                (alias, Columns::of_function(alias.as_ref(), &self.origins_in(array_exprs), *with_ordinality))
            }
            TableFactor::Derived { lateral: true, subquery, alias, .. } => (alias, self.query(subquery)),
            TableFactor::Derived { subquery, alias, .. } => {
                // It cannot name the relations before it, so they must not hide those further out.
                let neighbours = self.scopes.pop();
                let columns = self.query(subquery);
                self.scopes.extend(neighbours);
                (alias, columns)
            }
            _ => (&None, Columns::unnamed(self.everything())),
        };
        let relation = match alias {
            Some(alias) => Relation { name: alias.name.value.clone(), columns: columns.renamed(alias) },
            None => Relation { name: String::new(), columns },
        };
        if let Some(scope) = self.scopes.last_mut() {
            scope.relations.push(relation);
        }
    }

    fn table(&self, name: &ObjectName) -> Columns {
        if let Some(table) = table_number(name).filter(|number| *number < self.tables.len()) {
            let mut columns = Columns::default();
            for (column, field) in self.tables[table].provider.schema().fields().iter().enumerate() {
                columns.push(field.name(), Origins::from([StoredColumn { table, column }]));
            }
            return columns;
        }
        let wanted = name.0.first().and_then(|part| part.as_ident());
        let mut in_reach = self.with_queries.iter().rev();
        match in_reach.find(|query| wanted.is_some_and(|wanted| wanted.value == query.name)) {
            Some(query) => query.columns.clone(),
            None => Columns::unnamed(self.everything()),
        }
    }

    /// The origins of a bare name.
    fn column(&self, name: &Ident) -> Origins {
        self.search(name, |scope| {
            let relations = scope.relations.iter().map(|relation| &relation.columns);
            relations.chain([&scope.outputs]).collect()
        })
    }

    /// The origins of `relation.column` or `column.field`, and of any field within these.
    fn qualified_column(&self, path: &[Ident]) -> Origins {
        let [first, second, ..] = path else { return self.everything() };
        let is_named = |relation: &&Relation| relation.name == first.value;
        if !self.scopes.iter().flat_map(|scope| &scope.relations).any(|relation| is_named(&relation)) {
            return self.column(first);
        }
        self.search(second, |scope| scope.relations.iter().filter(is_named).map(|relation| &relation.columns).collect())
    }

    /// Looks for a name in each scope's candidates, from the innermost out, until a column is sure to have it.
    fn search(&self, name: &Ident, candidates: impl Fn(&Scope) -> Vec<&Columns>) -> Origins {
        let mut found: Option<Origins> = None;
        for scope in self.scopes.iter().rev() {
            let mut is_sure = false;
            for columns in candidates(scope) {
                if let Some(origins) = columns.find(name) {
                    found.get_or_insert_default().extend(origins);
                    is_sure |= !columns.is_approximate && columns.has(&name.value) && name.quote_style.is_some();
                }
            }
            if is_sure && !scope.rearranges_columns {
                break;
            }
        }
        found.unwrap_or_else(|| self.everything())
    }

    /// Every column of every table in the query.
    fn everything(&self) -> Origins {
        let mut origins = Origins::new();
        for (table, stored) in self.tables.iter().enumerate() {
            let width = stored.provider.schema().fields().len();
            origins.extend((0..width).map(|column| StoredColumn { table, column }));
        }
        origins
    }

    fn references(&self, origins: &Origins) -> Vec<ColumnRef> {
        let reference = |stored: &StoredColumn| {
            let table = self.tables[stored.table].clone();
            ColumnRef { column: table.provider.schema().field(stored.column).name().clone(), table }
        };
        origins.iter().map(reference).collect()
    }
}
