//! Spells out the short forms of `GROUP BY` and `DISTINCT ON` that DataFusion does not read.
//!
//! They are brackets around keys, an output's number, and `ROLLUP` or `CUBE` over pairs or inside `GROUPING SETS`.

use crate::{
    Result, refuse,
    sql::{build::numbered_output, parse::template},
    syntax::{call_arguments, function_name},
};
use sqlparser::ast::{Distinct, Expr, GroupByExpr, Select, SelectItem};

/// As in PostgreSQL.
const MOST_CUBE_PARTS: usize = 12;
const MOST_ROLLUP_PARTS: usize = 64;

type Sets = Vec<Vec<Expr>>;

pub(super) fn spell_out(select: &mut Select) -> Result<()> {
    if let Some(Distinct::On(keys)) = &mut select.distinct {
        replace_numbers(keys, &select.projection);
    }
    let GroupByExpr::Expressions(keys, _) = &mut select.group_by else { return Ok(()) };
    if keys.is_empty() {
        return Ok(());
    }
    *keys = keys.iter().flat_map(flattened).collect();
    for key in keys.iter_mut() {
        spell_out_sets(key, &select.projection)?;
    }
    // `GROUP BY ()` makes one group, even if nothing is aggregated.
    if keys.is_empty() {
        let having = select.having.take().map_or_else(|| template("true", &[]), Ok)?;
        select.having = Some(template("count(*) >= 0 AND ($1)", &[&having])?);
    }
    Ok(())
}

fn flattened(key: &Expr) -> Vec<Expr> {
    match key {
        Expr::Tuple(parts) => parts.iter().flat_map(flattened).collect(),
        _ => vec![key.clone()],
    }
}

fn replace_numbers(keys: &mut [Expr], projection: &[SelectItem]) {
    for key in keys {
        if let Some(output) = numbered_output(key, projection) {
            *key = output.clone();
        }
    }
}

fn spell_out_sets(key: &mut Expr, projection: &[SelectItem]) -> Result<()> {
    let has_pairs = |parts: &Sets| parts.iter().any(|part| part.len() != 1);
    match key {
        Expr::Rollup(parts) if has_pairs(parts) => *key = Expr::GroupingSets(rollup(parts)?),
        Expr::Cube(parts) if has_pairs(parts) => *key = Expr::GroupingSets(cube(parts)?),
        Expr::GroupingSets(sets) => {
            let mut expanded = Vec::new();
            for set in sets.iter() {
                expanded.extend(expand(set)?);
                if expanded.len() > 1 << MOST_CUBE_PARTS {
                    refuse!(Limit, "The query has more than {} grouping sets.", 1 << MOST_CUBE_PARTS);
                }
            }
            *sets = expanded;
        }
        _ => {}
    }
    if let Expr::Rollup(sets) | Expr::Cube(sets) | Expr::GroupingSets(sets) = key {
        for set in sets {
            replace_numbers(set, projection);
        }
    }
    Ok(())
}

/// Inside `GROUPING SETS`, the parser takes `ROLLUP` and `CUBE` for functions.
fn expand(set: &[Expr]) -> Result<Sets> {
    let [Expr::Function(call)] = set else { return Ok(vec![set.to_vec()]) };
    let parts: Sets = call_arguments(call).into_iter().map(flattened).collect();
    match function_name(call).as_str() {
        "rollup" => rollup(&parts),
        "cube" => cube(&parts),
        _ => Ok(vec![set.to_vec()]),
    }
}

fn rollup(parts: &Sets) -> Result<Sets> {
    if parts.len() > MOST_ROLLUP_PARTS {
        refuse!(Limit, "ROLLUP takes up to {MOST_ROLLUP_PARTS} keys.");
    }
    Ok((0..=parts.len()).rev().map(|count| parts[..count].concat()).collect())
}

fn cube(parts: &Sets) -> Result<Sets> {
    if parts.len() > MOST_CUBE_PARTS {
        refuse!(Limit, "CUBE takes up to {MOST_CUBE_PARTS} keys.");
    }
    let mut sets = vec![Vec::new()];
    for part in parts {
        let with_part: Sets = sets.iter().map(|set| [set.as_slice(), part].concat()).collect();
        sets.extend(with_part);
    }
    Ok(sets)
}
