//! Each transform, as SQL over the rows before it.

use super::{
    Expression, How, Transform, lumen,
    pandas::{self, Translated},
    reshape,
    rows::{Output, Rows},
};
use crate::{
    Kind, Result, refuse,
    text::{self, quote_name},
};
use indexmap::IndexMap;

pub(super) async fn apply(mut rows: Rows, transform: &Transform) -> Result<Rows> {
    match transform {
        Transform::Columns { columns } => keep_columns(&rows, columns).await,
        Transform::Rename { columns } => rename(&rows, columns).await,
        Transform::Astype { dtypes } => convert(&rows, dtypes).await,
        Transform::Project { columns } => {
            for (name, expression) in columns {
                let value = pandas::translate(expression, Some(&rows.columns))?;
                rows = project(rows, name, value).await?;
            }
            Ok(rows)
        }
        Transform::Eval { expr } => {
            for line in expr.lines() {
                let (name, value) = pandas::translate_assignment(&line, Some(&rows.columns))?;
                rows = project(rows, &name, value).await?;
            }
            Ok(rows)
        }
        Transform::Count { numeric_only } => lumen::count(&rows, *numeric_only).await,
        Transform::Sum {} => lumen::sum(&rows).await,
        Transform::Iloc { start, end } => lumen::slice(&rows, *start, *end).await,
        Transform::SqlLimit { limit } => lumen::slice(&rows, None, limit.map(i64::from)).await,
        Transform::ProjectLnglat { longitude, latitude } => lumen::to_web_mercator(&rows, longitude, latitude).await,
        Transform::Sort { by, ascending } => {
            transform.check()?;
            sort(&rows, by, ascending).await
        }
        Transform::Dropna { subset, how, thresh } => drop_missing(&rows, subset, *how, *thresh).await,
        Transform::Query { query: expression } => query(rows, expression).await,
        Transform::Sql { query } => sql(rows, query).await,
        Transform::Aggregate { method, by, columns, dropna } => {
            reshape::aggregate(&rows, *method, by, columns, dropna.unwrap_or(true)).await
        }
        Transform::Melt { id_vars, value_vars, var_name, value_name } => {
            let var_name = var_name.as_deref().unwrap_or("variable");
            let value_name = value_name.as_deref().unwrap_or("value");
            reshape::melt(&rows, id_vars, value_vars, var_name, value_name).await
        }
        Transform::Pivot { index, columns, values, aggfunc } => {
            reshape::pivot(&rows, index, columns, values, *aggfunc).await
        }
    }
}

async fn keep_columns(rows: &Rows, names: &[String]) -> Result<Rows> {
    let mut outputs = Vec::new();
    for name in names {
        outputs.push(Output::of(rows.column(name)?));
    }
    rows.select(&outputs).await
}

async fn rename(rows: &Rows, new_names: &IndexMap<String, String>) -> Result<Rows> {
    let mut outputs = rows.outputs();
    for (old, new) in new_names {
        outputs[position(rows, old)?].name = new.clone();
    }
    rows.select(&outputs).await
}

async fn convert(rows: &Rows, types: &IndexMap<String, String>) -> Result<Rows> {
    let mut outputs = rows.outputs();
    for (name, type_name) in types {
        let index = position(rows, name)?;
        let column = &rows.columns[index];
        outputs[index].sql = converted(&quote_name(&column.name), column.kind, sql_type(type_name)?);
    }
    rows.select(&outputs).await
}

async fn sort(rows: &Rows, by: &[String], ascending: &[bool]) -> Result<Rows> {
    let mut keys = Vec::new();
    for (index, name) in by.iter().enumerate() {
        let direction = match ascending.get(index).or(ascending.first()) {
            Some(false) => "DESC",
            _ => "ASC",
        };
        keys.push(format!("{} {direction} NULLS LAST", rows.quoted(name)?));
    }
    rows.sort(keys).await
}

async fn drop_missing(rows: &Rows, subset: &[String], how: How, least_present: Option<usize>) -> Result<Rows> {
    let names = match subset {
        [] => rows.columns.iter().map(|column| quote_name(&column.name)).collect(),
        _ => rows.all_quoted(subset)?,
    };
    let needed = least_present.unwrap_or(match how {
        How::Any => names.len(),
        How::All => 1,
    });
    let present: Vec<String> = names.iter().map(|name| format!("CASE WHEN {name} IS NULL THEN 0 ELSE 1 END")).collect();
    rows.narrow(&format!("{} >= {needed}", present.join(" + "))).await
}

fn position(rows: &Rows, name: &str) -> Result<usize> {
    let found = rows.column(name)?;
    Ok(rows.columns.iter().position(|column| column == found).unwrap_or_default())
}

async fn query(rows: Rows, expression: &Expression) -> Result<Rows> {
    let condition = pandas::translate(expression, Some(&rows.columns))?;
    if !condition.is_condition {
        refuse!(Invalid, "The expression must be true or false for each row, like price > 100.");
    }
    if !condition.uses_index {
        return rows.narrow(&condition.sql).await;
    }
    match pandas::leading_rows(expression) {
        Some(count) => {
            let first_rows = rows.run_in_order(&format!("{} LIMIT {count}", rows.query())).await?;
            rows.holding(&first_rows)
        }
        None => rows.numbered().await?.narrow(&condition.sql).await,
    }
}

async fn project(rows: Rows, name: &str, value: Translated) -> Result<Rows> {
    let rows = if value.uses_index { rows.numbered().await? } else { rows };
    let sql = if value.is_condition { format!("COALESCE({}, FALSE)", value.sql) } else { value.sql };
    let mut outputs = rows.outputs();
    match outputs.iter_mut().find(|output| output.name == name) {
        Some(output) => output.sql = sql,
        None => outputs.push(Output { sql, name: name.into() }),
    }
    rows.select(&outputs).await
}

async fn sql(rows: Rows, query: &Expression) -> Result<Rows> {
    let rows = rows.with_sort_done().await?;
    // A name that another table has, or that the query defines for itself, keeps that meaning.
    let mut input_names = vec![rows.name()];
    if !rows.name().eq_ignore_ascii_case("data") && rows.catalog.get("data").is_err() {
        input_names.push("data");
    }
    if let Some(with) = crate::sql::parse(&query.to_sql(&[])?)?.with {
        for defined in with.cte_tables {
            input_names.retain(|name| !defined.alias.name.value.eq_ignore_ascii_case(name));
        }
    }
    let mut definitions = vec![format!("__input AS ({})", rows.query())];
    for name in input_names {
        definitions.push(format!("{} AS (SELECT * FROM __input)", quote_name(name)));
    }
    rows.fetch(&query.to_sql(&definitions)?).await
}

/// pandas' and NumPy's names for types are understood too.
pub(super) fn sql_type(name: &str) -> Result<&'static str> {
    const TYPES: [(&str, &str); 6] = [
        ("int integer uint", "BIGINT"),
        ("float number double", "DOUBLE PRECISION"),
        ("str string text object category", "TEXT"),
        ("bool boolean", "BOOLEAN"),
        ("datetime timestamp", "TIMESTAMP"),
        ("date", "DATE"),
    ];
    let plain: String = name.to_lowercase().chars().take_while(char::is_ascii_alphabetic).collect();
    let Some((_, sql)) = TYPES.iter().find(|(names, _)| text::listed(names, &plain)) else {
        let hint = text::suggest(name, TYPES.iter().flat_map(|(names, _)| names.split(' ')));
        refuse!(UnknownName, "There is no type \"{name}\".{hint}");
    };
    Ok(sql)
}

fn converted(name: &str, from: Kind, to: &str) -> String {
    match (from, to) {
        // pandas cuts the fraction off, where SQL would round.
        (Kind::Number | Kind::Decimal, "BIGINT") => format!("CAST(trunc({name}) AS BIGINT)"),
        // pandas gives the ticks since 1970, where SQL refuses.
        (Kind::Timestamp, "BIGINT") => format!("arrow_cast({name}, 'Int64')"),
        (Kind::Integer | Kind::Number | Kind::Decimal, "BOOLEAN") => format!("({name} <> 0)"),
        (Kind::Boolean, "BIGINT" | "DOUBLE PRECISION") => {
            format!("CAST(CASE WHEN {name} THEN 1 WHEN NOT {name} THEN 0 END AS {to})")
        }
        _ => format!("CAST({name} AS {to})"),
    }
}
