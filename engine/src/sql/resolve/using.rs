//! Writes `USING` and `NATURAL` as `ON`, and each pair of their columns as one.
//!
//! DataFusion wants the same spelling on both sides, and takes the left column even where only the right has a row.

use crate::{
    Result, refuse,
    sql::{
        build,
        parse::template,
        scope::{Scope, StarColumn, located, pick},
    },
    text,
};
use sqlparser::ast::{
    BinaryOperator, Expr, Ident, JoinConstraint, JoinOperator, SelectItem, WildcardAdditionalOptions,
};

/// Where the columns of a join's sides start in [`Scope::star`]. Those of the right side run to its end.
#[derive(Clone, Copy)]
pub(super) struct Sides {
    pub left: usize,
    pub right: usize,
}

pub(super) fn write_as_on(operator: &mut JoinOperator, sides: Sides, scope: &mut Scope) -> Result<()> {
    use JoinOperator::{FullOuter, Inner, Join, Left, LeftOuter, Right, RightOuter};
    let (constraint, merged_form) = match operator {
        Join(on) | Inner(on) | Left(on) | LeftOuter(on) => (on, "$1"),
        Right(on) | RightOuter(on) => (on, "$2"),
        FullOuter(on) => (on, "COALESCE($1, $2)"),
        _ => return Ok(()),
    };
    if matches!(constraint, JoinConstraint::On(_) | JoinConstraint::None) {
        return Ok(());
    }
    if scope.relations.iter().any(|relation| relation.columns.is_none()) {
        refuse!(Invalid, "USING and NATURAL need tables whose columns are listed. Write the join with ON.");
    }
    let mut right = scope.star.split_off(sides.right);
    let mut left = scope.star.split_off(sides.left);
    let names: Vec<Ident> = match constraint {
        JoinConstraint::Using(names) => names.iter().filter_map(|name| name.0.last()?.as_ident().cloned()).collect(),
        _ => shared_names(&left, &right),
    };
    let mut tests = Vec::new();
    for name in &names {
        let on_left = take(&mut left, name, "left").map_err(|error| located(error, name))?;
        let on_right = take(&mut right, name, "right").map_err(|error| located(error, name))?;
        let value = template(merged_form, &[&on_left.value, &on_right.value])?;
        tests.push(build::binary(on_left.value, BinaryOperator::Eq, on_right.value));
        scope.star.push(StarColumn { name: on_left.name, value, is_merged: true });
    }
    scope.star.extend(left);
    scope.star.extend(right);
    *constraint = JoinConstraint::On(build::all_of(tests));
    Ok(())
}

fn names_of(side: &[StarColumn]) -> impl Iterator<Item = &String> + Clone {
    side.iter().map(|column| &column.name)
}

fn shared_names(left: &[StarColumn], right: &[StarColumn]) -> Vec<Ident> {
    names_of(left).filter(|name| pick(name, names_of(right)).is_some()).map(Ident::new).collect()
}

fn take(columns: &mut Vec<StarColumn>, wanted: &Ident, side: &str) -> Result<StarColumn> {
    let wanted = &wanted.value;
    let name = pick(wanted, names_of(columns));
    let positions: Vec<usize> = (0..columns.len()).filter(|position| Some(&columns[*position].name) == name).collect();
    match positions[..] {
        [position] => Ok(columns.remove(position)),
        [] => {
            let hint = text::suggest(wanted, names_of(columns).map(String::as_str));
            refuse!(UnknownName, "There is no column \"{wanted}\" on the {side} of the join.{hint}")
        }
        _ => refuse!(UnknownName, "The {side} of the join has several columns \"{wanted}\". Write the join with ON."),
    }
}

/// Writes out `*`, which has each merged column once and first.
pub(super) fn expand_star(item: SelectItem, scope: &Scope) -> Result<Vec<SelectItem>> {
    let SelectItem::Wildcard(options) = &item else { return Ok(vec![item]) };
    if !scope.star.iter().any(|column| column.is_merged) {
        return Ok(vec![item]);
    }
    let is_known = scope.relations.iter().all(|relation| relation.columns.is_some());
    let Some(excluded) = excluded_names(options).filter(|_| is_known && options.opt_replace.is_none()) else {
        refuse!(Invalid, "This form of * is not supported with USING or NATURAL. List the columns that you want.");
    };
    let kept = scope.star.iter().filter(|column| pick(&column.name, excluded.iter()).is_none());
    Ok(kept.map(|column| build::output(column.value.clone(), &column.name)).collect())
}

/// The columns that `* EXCLUDE` leaves out. There is no list if the options choose or name columns in another way.
pub(super) fn excluded_names(options: &WildcardAdditionalOptions) -> Option<Vec<String>> {
    use sqlparser::ast::ExcludeSelectItem::{Multiple, Single};
    if options.opt_ilike.is_some() || options.opt_rename.is_some() || options.opt_alias.is_some() {
        return None;
    }
    let paths = match &options.opt_exclude {
        Some(Single(path)) => std::slice::from_ref(path),
        Some(Multiple(paths)) => paths,
        None => &[],
    };
    let mut names: Vec<&Ident> = Vec::new();
    for path in paths {
        let [name] = &path.0[..] else { return None };
        names.push(name.as_ident()?);
    }
    if let Some(except) = &options.opt_except {
        names.push(&except.first_element);
        names.extend(&except.additional_elements);
    }
    Some(names.iter().map(|name| name.value.clone()).collect())
}

/// The name that a bare output keeps, if it is about to become an expression with another name.
pub(super) fn kept_name(item: &SelectItem, scope: &Scope) -> Option<String> {
    let SelectItem::UnnamedExpr(Expr::Identifier(name)) = item else { return None };
    if pick(&name.value, scope.columns()).is_none() {
        return scope.relation(&name.value).filter(|relation| relation.is_value).map(|_| name.value.clone());
    }
    Some(scope.merged_column(&name.value)?.name.clone())
}
