//! Each transform, as SQL over the rows before it.

use super::{Expression, How, Transform, pandas, reshape, rows::Rows};
use crate::{
    Kind, Result, refuse,
    text::{self, quote_name},
};

pub(super) async fn apply(mut rows: Rows, transform: &Transform) -> Result<Rows> {
    let mut outputs = rows.outputs();
    match transform {
        Transform::Columns { columns } => {
            outputs = columns.iter().map(|name| Ok(outputs[position(&rows, name)?].clone())).collect::<Result<_>>()?;
        }
        Transform::Rename { columns } => {
            for (old, new) in columns {
                outputs[position(&rows, old)?].1 = new.clone();
            }
        }
        Transform::Astype { dtypes } => {
            for (name, to) in dtypes {
                outputs[position(&rows, name)?].0 =
                    converted(&rows.quoted(name)?, rows.column(name)?.kind, sql_type(to)?);
            }
        }
        Transform::Project { columns } => {
            for (name, expression) in columns {
                rows = project(rows, name, expression).await?;
            }
            return Ok(rows);
        }
        Transform::Sort { by, ascending } => {
            transform.check()?;
            let key = |(index, name): (usize, &String)| {
                let rises = ascending.get(index).or(ascending.first()).is_none_or(|rises| *rises);
                format!("{name} {} NULLS LAST", if rises { "ASC" } else { "DESC" })
            };
            return rows.sort(rows.all_quoted(by)?.iter().enumerate().map(key).collect()).await;
        }
        Transform::Dropna { subset, how, thresh } => {
            let names = if subset.is_empty() {
                outputs.into_iter().map(|own| own.0).collect()
            } else {
                rows.all_quoted(subset)?
            };
            let present: Vec<String> =
                names.iter().map(|name| format!("CASE WHEN {name} IS NULL THEN 0 ELSE 1 END")).collect();
            let needed = thresh.unwrap_or(if *how == How::Any { names.len() } else { 1 });
            return rows.narrow(&format!("{} >= {needed}", present.join(" + "))).await;
        }
        Transform::Query { query: expression } => return query(rows, expression).await,
        Transform::Sql { query } => return sql(rows, query).await,
        Transform::Aggregate { method, by, columns, dropna } => {
            return reshape::aggregate(&rows, *method, by, columns, dropna.unwrap_or(true)).await;
        }
        Transform::Melt { id_vars, value_vars, var_name, value_name } => {
            let names = [var_name.as_deref().unwrap_or("variable"), value_name.as_deref().unwrap_or("value")];
            return reshape::melt(&rows, id_vars, value_vars, names).await;
        }
        Transform::Pivot { index, columns, values, aggfunc } => {
            return reshape::pivot(&rows, index, columns, values, *aggfunc).await;
        }
    }
    rows.select(&outputs).await
}

fn position(rows: &Rows, name: &str) -> Result<usize> {
    let found = rows.column(name)?;
    Ok(rows.columns.iter().position(|column| column == found).unwrap_or_default())
}

async fn query(rows: Rows, expression: &Expression) -> Result<Rows> {
    let condition = pandas::translate(expression, Some(&rows.columns))?;
    if !condition.is_condition {
        refuse!("The expression must be true or false for each row, like price > 100.");
    }
    match pandas::leading_rows(expression) {
        _ if !condition.uses_index => rows.narrow(&condition.sql).await,
        Some(count) => rows.holding(&rows.run_in_order(&format!("{} LIMIT {count}", rows.query())).await?),
        None => rows.numbered().await?.narrow(&condition.sql).await,
    }
}

async fn project(rows: Rows, name: &str, expression: &Expression) -> Result<Rows> {
    let value = pandas::translate(expression, Some(&rows.columns))?;
    let rows = if value.uses_index { rows.numbered().await? } else { rows };
    let sql = if value.is_condition { format!("COALESCE({}, FALSE)", value.sql) } else { value.sql };
    let mut outputs = rows.outputs();
    match outputs.iter_mut().find(|(_, own)| own == name) {
        Some(output) => output.0 = sql,
        None => outputs.push((sql, name.into())),
    }
    rows.select(&outputs).await
}

async fn sql(rows: Rows, query: &Expression) -> Result<Rows> {
    let rows = if rows.order.is_empty() { rows } else { rows.fetch(&rows.query()).await? };
    // A name that the query defines for itself, or that another table has, keeps that meaning.
    let own = crate::sql::parse(&query.to_sql(&[])?)?.with.map(|with| with.cte_tables).unwrap_or_default();
    let mut names = vec![rows.name()];
    names.extend((!rows.name().eq_ignore_ascii_case("data") && rows.catalog.get("data").is_err()).then_some("data"));
    names.retain(|name| !own.iter().any(|defined| defined.alias.name.value.eq_ignore_ascii_case(name)));
    let named: Vec<String> =
        names.iter().map(|name| format!("{} AS (SELECT * FROM __input)", quote_name(name))).collect();
    rows.fetch(&query.to_sql(&[vec![format!("__input AS ({})", rows.query())], named].concat())?).await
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
    match TYPES.iter().find(|(names, _)| text::listed(names, &plain)) {
        Some((_, sql)) => Ok(sql),
        None => refuse!(
            "There is no type \"{name}\".{}",
            text::suggest(name, TYPES.iter().flat_map(|(names, _)| names.split(' ')))
        ),
    }
}

fn converted(name: &str, from: Kind, to: &str) -> String {
    match (from, to) {
        // pandas cuts the fraction off, where SQL would round.
        (Kind::Number | Kind::Decimal, "BIGINT") => format!("CAST(trunc({name}) AS BIGINT)"),
        (Kind::Integer | Kind::Number | Kind::Decimal, "BOOLEAN") => format!("({name} <> 0)"),
        (Kind::Boolean, "BIGINT" | "DOUBLE PRECISION") => {
            format!("CAST(CASE WHEN {name} THEN 1 WHEN NOT {name} THEN 0 END AS {to})")
        }
        _ => format!("CAST({name} AS {to})"),
    }
}
