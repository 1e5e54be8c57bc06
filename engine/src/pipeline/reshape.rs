//! The transforms that change what a row stands for: aggregate, melt and pivot.

use super::{Filter, Method, rows::Rows};
use crate::{
    Column, Data, Result,
    params::value_text,
    refuse,
    text::{quote_name, quote_text},
};

const MOST_PIVOTED: usize = 500;

impl Method {
    fn of(self, value: &str) -> String {
        match self {
            Self::Sum => format!("COALESCE(sum({value}), 0)"),
            Self::Mean => format!("avg(CAST({value} AS DOUBLE PRECISION))"),
            Self::Median => format!("median(CAST({value} AS DOUBLE PRECISION))"),
            Self::Min => format!("min({value})"),
            Self::Max => format!("max({value})"),
            Self::Count => format!("count({value})"),
            Self::Std => format!("stddev_samp({value})"),
            Self::Var => format!("var_samp({value})"),
            Self::Nunique => format!("count(DISTINCT {value})"),
        }
    }
}

/// The named columns, or else all that fit and are not keys.
fn chosen<'a>(rows: &'a Rows, names: &[String], keys: &[String], fits: fn(&Column) -> bool) -> Result<Vec<&'a Column>> {
    let mut columns = match names {
        [] => rows.columns.iter().filter(|column| fits(column)).collect(),
        _ => names.iter().map(|name| rows.column(name)).collect::<Result<Vec<_>>>()?,
    };
    columns.retain(|column| !keys.contains(&quote_name(&column.name)));
    Ok(columns)
}

/// The source groups. The groups are sorted here, so that no database's collation shows.
async fn grouped(rows: &Rows, keys: &[String], measures: &[String], dropna: bool) -> Result<Rows> {
    let mut sql = format!("SELECT {} FROM {}", [keys, measures].concat().join(", "), rows.from);
    if keys.is_empty() {
        return rows.fetch(&sql).await;
    }
    if dropna {
        sql += &format!(" WHERE {} IS NOT NULL", keys.join(" IS NOT NULL AND "));
    }
    let groups = rows.fetch(&format!("{sql} GROUP BY {}", keys.join(", "))).await?;
    groups.sort(keys.iter().map(|key| format!("{key} NULLS LAST")).collect()).await
}

pub(super) async fn aggregate(
    rows: &Rows,
    method: Method,
    by: &[String],
    columns: &[String],
    dropna: bool,
) -> Result<Rows> {
    let keys = rows.all_quoted(by)?;
    let mut measures = Vec::new();
    for column in chosen(rows, columns, &keys, |column| column.kind.is_numeric())? {
        if !column.kind.is_numeric() && !matches!(method, Method::Min | Method::Max | Method::Count | Method::Nunique) {
            refuse!("\"{}\" holds {}, not numbers.", column.name, column.kind.name());
        }
        let name = quote_name(&column.name);
        measures.push(format!("{} AS {name}", method.of(&name)));
    }
    match method {
        _ if !measures.is_empty() => {}
        Method::Count => measures.push("count(*) AS \"count\"".into()),
        _ => refuse!("There is no numeric column to aggregate."),
    }
    grouped(rows, &keys, &measures, dropna).await
}

pub(super) async fn melt(rows: &Rows, id_vars: &[String], value_vars: &[String], names: [&str; 2]) -> Result<Rows> {
    let keys = rows.all_quoted(id_vars)?;
    let melted = chosen(rows, value_vars, &keys, |_| true)?;
    let Some(first) = melted.first() else { refuse!("There is no column left to melt.") };
    let alike =
        melted.iter().all(|column| column.kind == first.kind) || melted.iter().all(|column| column.kind.is_numeric());
    let numbered = rows.numbered().await?;
    let (ids, row) = (keys.iter().map(|key| format!("{key}, ")).collect::<String>(), quote_name(Data::ROW_NUMBER));
    let part = |(index, column): (usize, &&Column)| {
        let (label, name) = (quote_text(&column.name), quote_name(&column.name));
        let value = if alike { name } else { format!("CAST({name} AS TEXT)") };
        format!("SELECT {ids}{label} AS __name, {value} AS __cell, {index} AS __part, {row} FROM {}", numbered.from)
    };
    let parts = melted.iter().enumerate().map(part).collect::<Vec<_>>().join(" UNION ALL ");
    let [variable, value] = names.map(quote_name);
    numbered
        .fetch(&format!(
            "SELECT {ids}__name AS {variable}, __cell AS {value} FROM ({parts}) AS parts ORDER BY __part, {row}"
        ))
        .await
}

pub(super) async fn pivot(
    rows: &Rows,
    index: &[String],
    across: &str,
    values: &[String],
    method: Option<Method>,
) -> Result<Rows> {
    let (keys, header) = (rows.all_quoted(index)?, rows.quoted(across)?);
    let cell = [&keys[..], std::slice::from_ref(&header)].concat();
    let values =
        chosen(rows, values, &cell, if method.is_some() { |column| column.kind.is_numeric() } else { |_| true })?;
    let repeats =
        format!("SELECT count(*) FROM {} GROUP BY {} HAVING count(*) > 1 LIMIT 1", rows.from, cell.join(", "));
    if method.is_none() && rows.run(&repeats).await?.rows() > 0 {
        refuse!("Several rows have the same {}. Aggregate first, or give aggfunc.", cell.join(" and "));
    }
    let most = MOST_PIVOTED / values.len().max(1);
    let distinct =
        format!("SELECT DISTINCT {header} FROM {} WHERE {header} IS NOT NULL ORDER BY 1 LIMIT {}", rows.from, most + 1);
    let headers: Vec<_> = rows.run(&distinct).await?.values()?.into_iter().flatten().collect();
    if headers.len() > most {
        refuse!("{header} has too many values: the result would have more than {MOST_PIVOTED} columns.");
    }
    let mut measures = Vec::new();
    for column in &values {
        for label in &headers {
            let matches = Filter::equals(across, label.clone()).condition(&rows.columns)?;
            let value = format!("CASE WHEN {matches} THEN {} END", quote_name(&column.name));
            let name =
                if values.len() == 1 { value_text(label) } else { format!("{}_{}", column.name, value_text(label)) };
            // A cell with no rows is missing, and not a sum of zero.
            let combined = if method == Some(Method::Sum) {
                format!("sum({value})")
            } else {
                method.unwrap_or(Method::Max).of(&value)
            };
            measures.push(format!("{combined} AS {}", quote_name(&name)));
        }
    }
    grouped(rows, &keys, &measures, method.is_some()).await
}
