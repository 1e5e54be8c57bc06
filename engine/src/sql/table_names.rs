//! How a query names its tables, for a caller that puts other rows in their place.

use super::{build, outline::Outline, parse, resolve};
use crate::{Catalog, Engine, Result, Table, table::is_same_name};
use sqlparser::ast::{
    Expr, Ident, ObjectName, TableFactor, VisitMut, VisitorMut, visit_expressions, visit_relations_mut,
};
use std::{convert::Infallible, ops::ControlFlow, sync::Arc};

/// A query that names each table as plainly as it can.
#[derive(Debug)]
pub struct PlainlyNamed {
    pub sql: String,
    pub tables: Vec<NamedTable>,
}

/// A table, and its name in the query: `name`, or `qualifier.name` where the name alone would mean something else.
#[derive(Debug)]
pub struct NamedTable {
    pub label: String,
    pub table: Arc<Table>,
}

impl Engine {
    /// Takes the source or schema off each table's name that is clear without it. Other queries keep their text.
    pub async fn with_plain_table_names(&self, catalog: &Catalog, sql: &str) -> Result<PlainlyNamed> {
        let name_tables = |catalog: Catalog| {
            let sql = sql.to_string();
            self.offload(async move { name_plainly(&catalog, sql) })
        };
        self.with_earlier_names(self.current_catalog(catalog, sql).await?, sql, name_tables).await
    }
}

/// Whether the query's outermost `WITH` defines this name.
pub fn defines_name(sql: &str, name: &str) -> Result<bool> {
    let query = parse(sql)?;
    let mut definitions = query.with.iter().flat_map(|with| &with.cte_tables);
    Ok(definitions.any(|definition| is_same_name(&definition.alias.name.value, name)))
}

fn name_plainly(catalog: &Catalog, sql: String) -> Result<PlainlyNamed> {
    let mut query = parse(&sql)?;
    let tables_read = resolve::resolve(query.clone(), catalog)?.tables;
    let with_names = Outline::of(&query).defined;
    let is_clear_alone = |name: &str| {
        let namesakes = tables_read.iter().filter(|table| is_same_name(&table.name, name));
        namesakes.count() == 1 && !with_names.iter().any(|defined| is_same_name(&defined.value, name))
    };

    let mut remover = SchemaRemover { catalog, is_clear_alone: &is_clear_alone, has_changed: false };
    // An alias has no schema, so `crm.clients.name` would no longer be found.
    let long_column_name = visit_expressions(&query, |part| match part {
        Expr::CompoundIdentifier(parts) if parts.len() > 2 => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    });
    if long_column_name.is_continue() {
        let ControlFlow::Continue(()) = query.visit(&mut remover);
    }

    let mut tables = Vec::new();
    let mut is_rewritten = remover.has_changed;
    let _ = visit_relations_mut(&mut query, |written: &mut ObjectName| {
        if let Some((qualifier, name)) = qualified_parts(written)
            && let Ok(table) = catalog.find(Some(&qualifier), &name)
        {
            if is_same_name(&table.name, &name) && is_clear_alone(&name) {
                *written = vec![Ident::with_quote('"', &table.name)].into();
                is_rewritten = true;
            } else {
                tables.push(NamedTable { label: format!("{qualifier}.{name}"), table: table.clone() });
            }
        }
        ControlFlow::<()>::Continue(())
    });
    for table in tables_read {
        if !tables.iter().any(|named| Arc::ptr_eq(&named.table, &table)) {
            tables.push(NamedTable { label: table.name.clone(), table });
        }
    }
    let sql = if is_rewritten { query.to_string() } else { sql };
    Ok(PlainlyNamed { sql, tables })
}

/// Writes a database's `crm.clients` as `crm_clients AS clients`, by the name that the table has here.
struct SchemaRemover<'a> {
    catalog: &'a Catalog,
    is_clear_alone: &'a dyn Fn(&str) -> bool,
    has_changed: bool,
}

impl VisitorMut for SchemaRemover<'_> {
    type Break = Infallible;

    fn pre_visit_table_factor(&mut self, factor: &mut TableFactor) -> ControlFlow<Infallible> {
        if let TableFactor::Table { name: written, alias, args: None, .. } = factor
            && let Some((qualifier, name)) = qualified_parts(written)
            && let Ok(table) = self.catalog.find(Some(&qualifier), &name)
            && table.remote.is_some()
            && !is_same_name(&table.name, &name)
            && (self.is_clear_alone)(&table.name)
        {
            *written = vec![build::quoted(&table.name)].into();
            alias.get_or_insert_with(|| build::alias(&name, &[]));
            self.has_changed = true;
        }
        ControlFlow::Continue(())
    }
}

/// The last two parts of a name that has several.
fn qualified_parts(written: &ObjectName) -> Option<(String, String)> {
    let [.., qualifier, name] = &written.0[..] else { return None };
    Some((qualifier.as_ident()?.value.clone(), name.as_ident()?.value.clone()))
}
