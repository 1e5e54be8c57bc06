//! Runs a query, in its database or here.

use super::{
    Answer, Resolved, cast_names, corrections, dialect, errors, format_hints, inline, large, narrowing, origins, parse,
    resolve::resolve, rollups, rounding, shapes, sharing, small, units, zone,
};
use crate::{Catalog, Data, Engine, Error, ErrorKind, Result, Table, bounds, remote, syntax};
use datafusion::{
    catalog::{
        CatalogProvider, CatalogProviderList, MemoryCatalogProvider, MemoryCatalogProviderList, MemorySchemaProvider,
        SchemaProvider,
    },
    execution::{SessionState, context::SQLOptions},
    logical_expr::LogicalPlan,
    sql::parser::Statement,
};
use std::sync::Arc;

impl Engine {
    /// Runs a query over just these tables, whatever has become of their files.
    pub(crate) async fn query_as_it_is(&self, catalog: Catalog, sql: &str) -> Result<Answer> {
        let engine = self.clone();
        let sql = sql.to_string();
        let outcome = self.offload(async move { engine.answer(&catalog, &sql).await }).await;
        // What has no kind yet came from a database, a function or a crash, and any of these may quote a cell.
        outcome.map_err(|error| match error.kind() {
            ErrorKind::Other => error.with_kind(ErrorKind::Value),
            _ => error,
        })
    }

    /// The tables and results that a query names, without running it.
    pub async fn tables_read(&self, catalog: &Catalog, sql: &str) -> Result<Vec<Arc<Table>>> {
        let find = |catalog: Catalog| {
            let sql = sql.to_string();
            self.offload(async move { Ok(resolve(parse(&sql)?, &catalog)?.tables) })
        };
        self.with_earlier_names(catalog.clone(), sql, find).await
    }

    /// Runs a query in which the table is called `data`.
    pub(crate) async fn query_rows(&self, data: &Data, sql: &str) -> Result<Data> {
        let catalog = Catalog::of([Arc::new(Table::in_memory("data", data)?)]);
        Ok(self.query(&catalog, sql).await?.data)
    }

    async fn answer(&self, catalog: &Catalog, sql: &str) -> Result<Answer> {
        let written = parse(sql)?;
        let resolved = resolve(written.clone(), catalog)?;
        let (results, tables): (Vec<_>, Vec<_>) = resolved.tables.iter().cloned().partition(|table| table.is_result());
        let standalone_sql = inline::standalone_sql(sql, &results, catalog);
        let mut rows = None;
        if let Some(inlined) = self.inlined_for_database(&resolved, standalone_sql.as_deref(), catalog) {
            rows = self.run_in_database(&inlined).await?;
        }
        if rows.is_none() {
            rows = self.run_in_database(&resolved).await?;
        }
        let ran_here = rows.is_none();
        let rows = match rows {
            Some(rows) => rows,
            None => {
                let explain = |error| remote::explain_text_columns(error, sql, &resolved.tables);
                let data = self.run_here(&resolved).await.map_err(explain)?;
                Rows::new(remote::show_intervals_as_sent(data, &resolved.tables)?, &resolved)?
            }
        };
        let lineage = origins::trace(&resolved, &rows.planned_names);
        let mut facts = resolved.facts;
        facts.remarks = bounds::Allowance::current().map(|allowance| allowance.remarks.take()).unwrap_or_default();
        let columns_read = lineage.columns_read.iter().map(|read| (read.table.as_ref(), read.column.as_str()));
        let mut remarks = remote::remarks(self, &resolved.tables, columns_read, ran_here);
        remarks.extend(zone::remark(&remote::query_zone(self, &resolved.tables), &rows.data));
        Ok(Answer {
            remarks,
            data: format_hints::apply(&written, &resolved.tables, rows.data),
            tables,
            results,
            standalone_sql,
            columns_read: lineage.columns_read,
            origins: lineage.origins,
            facts,
        })
    }

    /// A query that joins results to a database's tables is best run there whole, so that those tables stay there.
    ///
    /// The results are then computed again, so this is only for those that come out the same.
    fn inlined_for_database(&self, query: &Resolved, standalone: Option<&str>, catalog: &Catalog) -> Option<Resolved> {
        let reads_database = query.tables.iter().any(|table| table.remote.is_some());
        let reads_result = query.tables.iter().any(|table| table.is_result());
        if !reads_database || !reads_result {
            return None;
        }
        for definition in query.tables.iter().filter_map(|table| table.definition()) {
            if !inline::is_repeatable(&parse(definition).ok()?, &self.session) {
                return None;
            }
        }
        resolve(parse(standalone?).ok()?, &catalog.with_results(Vec::new())).ok()
    }

    async fn run_in_database(&self, resolved: &Resolved) -> Result<Option<Rows>> {
        let plans_here = async {
            let (_, plan) = self.plan(resolved).await?;
            shapes::rewrite_plan(plan).map(drop).map_err(errors::planning_error)
        };
        let data = remote::run_whole(self, &resolved.query, &resolved.tables, plans_here).await?;
        let Some(data) = data else { return Ok(None) };
        // A query that calls the database's own functions has no plan here.
        let data = match self.plan(resolved).await {
            Ok((_, plan)) if bounds::check_plan_weight(&plan).is_ok() => {
                rollups::trace(&plan, &resolved.tables).mark(data)
            }
            _ => {
                let rollups = rollups::without_plan(&resolved.query, data.schema.fields().len());
                data.with_rollups(rollups)
            }
        };
        Rows::new(data, resolved).map(Some)
    }

    async fn plan(&self, resolved: &Resolved) -> Result<(SessionState, LogicalPlan)> {
        let mut state = self.session_over(&resolved.tables)?;
        let mut query = resolved.query.clone();
        shapes::reword(&mut query, &resolved.tables, &mut state)?;
        corrections::correct_syntax(&mut query, &state)?;
        dialect::adapt(&mut query)?;
        bounds::check_conditions(&query)?;
        cast_names::tell_apart(&mut query, &mut state)?;
        sharing::materialize_repeated(&mut query, &state);
        bounds::share_heavy_definitions(&mut query)?;
        let statement = Statement::Statement(Box::new(sqlparser::ast::Statement::Query(Box::new(query))));
        let planned = state.statement_to_plan(statement).await;
        let plan = planned.map_err(|error| errors::statement_error(error, &resolved.query, &state))?;
        let read_only = SQLOptions::new().with_allow_ddl(false).with_allow_dml(false).with_allow_statements(false);
        read_only.verify_plan(&plan).map_err(|error| Error::from(error).with_kind(ErrorKind::ReadOnly))?;
        Ok((state, plan))
    }

    /// A session for one query, in which the tables have their numbered names.
    fn session_over(&self, tables: &[Arc<Table>]) -> Result<SessionState> {
        let schema = MemorySchemaProvider::new();
        for (index, table) in tables.iter().enumerate() {
            schema.register_table(syntax::numbered_table(index), table.provider.clone())?;
        }
        let catalog = MemoryCatalogProvider::new();
        catalog.register_schema("public", Arc::new(schema))?;
        let catalogs = MemoryCatalogProviderList::new();
        catalogs.register_catalog("datafusion".into(), Arc::new(catalog));
        let mut state = SessionState::clone(&self.session);
        state.register_catalog_list(Arc::new(catalogs));
        state.mark_start_execution();
        Ok(state)
    }

    async fn run_here(&self, resolved: &Resolved) -> Result<Data> {
        let (mut state, plan) = self.plan(resolved).await?;
        bounds::check_plan_weight(&plan)?;
        let units = units::of_result(&plan, &resolved.tables);
        let traced = rollups::trace(&plan, &resolved.tables);
        // One partition keeps the order of rows, and is quicker on small tables.
        if resolved.tables.iter().all(|table| table.data.is_some()) || rounding::is_repeated(&plan)? {
            state.config_mut().options_mut().execution.target_partitions = 1;
        }
        if small::needs_one_pass(&plan, &resolved.tables)? {
            state.config_mut().options_mut().optimizer.max_passes = 1;
        }
        let plan = remote::keep_enum_order(plan, &resolved.tables)?;
        zone::apply(&remote::query_zone(self, &resolved.tables), &resolved.tables, &mut state);
        let plan = shapes::rewrite_plan(plan).map_err(errors::planning_error)?;
        let mut plan = corrections::optimize(&plan, &mut state).map_err(errors::planning_error)?;
        if resolved.tables.iter().any(|table| table.rows >= Some(large::LARGE_TABLE)) {
            large::configure(state.config_mut().options_mut(), &plan, self.limits().query_memory)?;
            plan = narrowing::narrow(plan, &|scan| {
                let table = resolved.tables.get(syntax::number_in_table_name(scan.table_name.table())?)?;
                if table.remote.is_some() { None } else { table.rows }
            })?;
        }
        traced.mark(self.execute(plan, state).await?).with_units(&units)
    }
}

/// A query's rows, under the names that a person sees.
struct Rows {
    data: Data,
    /// The names that the planner or the database gave the columns.
    planned_names: Vec<String>,
}

impl Rows {
    fn new(data: Data, resolved: &Resolved) -> Result<Self> {
        let planned_names: Vec<String> = data.schema.fields().iter().map(|field| field.name().clone()).collect();
        let display_names = planned_names.iter().map(|name| resolved.display_name(name)).collect();
        Ok(Self { data: data.renamed(display_names)?, planned_names })
    }
}
