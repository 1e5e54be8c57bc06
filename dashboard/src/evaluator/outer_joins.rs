//! Lets the visitor's choices filter the rows of a query's outer joins, and not only the tables under them.

use super::{
    Evaluator,
    flow::{Flow, Focus},
};
use crate::yaml::Node;
use candela_engine::{
    Result, lock,
    pipeline::Expression,
    sql::{FilteredTable, TableFilter, filter_after_outer_joins},
};

impl Evaluator {
    /// Gives the query to run in place of a `sql` transform's. `input` is the flow as the transform got it.
    pub(super) async fn filter_outer_joins(
        &self,
        transform: &Node,
        query: &Expression,
        input: Flow,
        flow: &mut Flow,
        focus: &Focus<'_>,
    ) -> Result<Expression> {
        let mut read = Vec::new();
        for entry in transform.entries_of("with") {
            if let Some(&stage) = entry.node.text().and_then(|name| self.spec.model.pipelines.get(&name)) {
                read.push((entry.key.clone(), self.flow(stage, focus).await?));
            }
        }
        read.push((input.table.name.clone(), input));
        let mut tables = Vec::new();
        for (label, rows) in &read {
            tables.push(filtered_table(label, rows).await?);
        }
        if tables.iter().all(|table| table.filters.is_empty()) {
            return Ok(query.clone());
        }

        let joins = filter_after_outer_joins(&query.to_sql(&[])?, &tables)?;
        for stand_in in &joins.stand_ins {
            let rows = self.rows_before_choices(&read[stand_in.table].1, &stand_in.moved_keys);
            self.add_table(flow, &stand_in.name, rows);
        }
        for left in &joins.left_before {
            let label = lock(&self.controls).get(&left.key).map(|control| control.field.label.clone());
            let filter = label.unwrap_or_else(|| left.key.clone());
            let table = &read[left.table].1.table.name;
            flow.notes.push(format!(
                "The filter {filter} applies to {table} before an outer join. Rows that then have no match still count."
            ));
        }
        Ok(Expression::from(joins.sql.as_str()))
    }
}

async fn filtered_table(label: &str, rows: &Flow) -> Result<FilteredTable> {
    let columns = rows.pipeline.columns().await?;
    let mut filters = Vec::new();
    for choice in rows.movable_choices() {
        let condition = choice.filter.condition(&columns)?;
        filters.push(TableFilter { key: choice.key.clone(), column: choice.column.clone(), condition });
    }
    let columns = columns.into_iter().map(|column| column.name).collect();
    Ok(FilteredTable { label: label.into(), columns, filters })
}
