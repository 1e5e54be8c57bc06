//! Refuses, or rewrites, a short query whose plan would be huge.

use super::too_complex;
use crate::{Error, Result, text};
use sqlparser::ast::{
    CteAsMaterialized, Expr, GroupByExpr, ObjectName, Query, Visit, VisitMut, Visitor, VisitorMut, visit_expressions,
};
use sqlparser::{keywords::Keyword, tokenizer::Token};
use std::{
    collections::{HashMap, HashSet},
    convert::Infallible,
    ops::ControlFlow,
    ptr,
};

/// PostgreSQL's limit.
const MOST_GROUPING_SETS: f64 = 4096.0;
/// Planning visits a subquery in an expression twice for each such subquery around it.
const DEEPEST_SUBQUERY: usize = 10;
/// To tell whether a `CASE` can be null, planning visits its condition several times for each condition around it.
const DEEPEST_CONDITION: usize = 8;
const DEEPEST_POSITION: usize = 6;
const LARGEST_EXPRESSION: usize = 50_000;
/// What a table weighs against one part of an expression.
const TABLE_WEIGHT: f64 = 50.0;
/// A heavier definition is computed once, where a lighter one is planned again for each mention.
const HEAVIEST_COPIED: f64 = 1000.0;
/// What the copies may weigh together.
const MOST_COPIED: f64 = 50_000.0;

pub(crate) fn check_nesting(query: &Query) -> Result<()> {
    match Visit::visit(query, &mut NestingCheck { subquery_depth: 0 }) {
        ControlFlow::Break(error) => Err(error),
        ControlFlow::Continue(()) => Ok(()),
    }
}

/// The parser reads the arguments of `position` twice when they are not in its special form, at each level of nesting.
pub(crate) fn check_backtracking(tokens: &[Token]) -> Result<()> {
    // For each open bracket, whether it is that function's.
    let mut brackets = Vec::new();
    let mut follows_position = false;
    for token in tokens {
        match token {
            Token::Whitespace(_) => continue,
            Token::LParen => brackets.push(follows_position),
            Token::RParen => drop(brackets.pop()),
            _ => {}
        }
        if follows_position && brackets.iter().filter(|is_position| **is_position).count() > DEEPEST_POSITION {
            return Err(too_complex("It nests position() too deeply. Use strpos(text, part)."));
        }
        follows_position = matches!(token, Token::Word(word) if word.keyword == Keyword::POSITION);
    }
    Ok(())
}

/// For a rewrite that names an operand twice, which doubles the query at each level of nesting.
pub(crate) fn check_expression_size(expression: &Expr) -> Result<()> {
    let mut parts = 0;
    let count = visit_expressions(expression, |_| {
        parts += 1;
        if parts > LARGEST_EXPRESSION { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    if count.is_break() {
        return Err(too_complex("It nests too many calls. Compute the inner ones in WITH."));
    }
    Ok(())
}

/// For a query in which `if` and its like are already written as `CASE`.
pub(crate) fn check_conditions(query: &Query) -> Result<()> {
    if Visit::visit(query, &mut ConditionCheck { conditions: HashSet::new(), depth: 0 }).is_break() {
        let advice =
            format!("It has CASE inside WHEN more than {DEEPEST_CONDITION} deep. Compute the inner ones in WITH.");
        return Err(too_complex(&advice));
    }
    Ok(())
}

struct ConditionCheck {
    /// The addresses of the expressions that follow a `WHEN`.
    conditions: HashSet<*const Expr>,
    depth: usize,
}

impl Visitor for ConditionCheck {
    type Break = ();

    fn pre_visit_expr(&mut self, expression: &Expr) -> ControlFlow<()> {
        if let Expr::Case { conditions, .. } = expression {
            self.conditions.extend(conditions.iter().map(|branch| ptr::from_ref(&branch.condition)));
        }
        if self.conditions.contains(&ptr::from_ref(expression)) {
            self.depth += 1;
        }
        if self.depth > DEEPEST_CONDITION { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn post_visit_expr(&mut self, expression: &Expr) -> ControlFlow<()> {
        if self.conditions.remove(&ptr::from_ref(expression)) {
            self.depth -= 1;
        }
        ControlFlow::Continue(())
    }
}

struct NestingCheck {
    subquery_depth: usize,
}

impl Visitor for NestingCheck {
    type Break = Error;

    fn pre_visit_expr(&mut self, expression: &Expr) -> ControlFlow<Error> {
        if holds_subquery(expression) {
            self.subquery_depth += 1;
        }
        if self.subquery_depth > DEEPEST_SUBQUERY {
            let advice = format!("It has subqueries more than {DEEPEST_SUBQUERY} deep. Move the inner ones to WITH.");
            return ControlFlow::Break(too_complex(&advice));
        }
        ControlFlow::Continue(())
    }

    fn post_visit_expr(&mut self, expression: &Expr) -> ControlFlow<Error> {
        if holds_subquery(expression) {
            self.subquery_depth -= 1;
        }
        ControlFlow::Continue(())
    }

    fn pre_visit_group_by(&mut self, group_by: &GroupByExpr) -> ControlFlow<Error> {
        let GroupByExpr::Expressions(keys, _) = group_by else { return ControlFlow::Continue(()) };
        if keys.iter().map(grouping_sets).product::<f64>() > MOST_GROUPING_SETS {
            let most = text::grouped(MOST_GROUPING_SETS as usize);
            let advice = format!("It has more than {most} grouping sets. A CUBE can have 12 columns.");
            return ControlFlow::Break(too_complex(&advice));
        }
        ControlFlow::Continue(())
    }
}

fn holds_subquery(expression: &Expr) -> bool {
    matches!(expression, Expr::Subquery(_) | Expr::Exists { .. } | Expr::InSubquery { .. })
}

fn grouping_sets(key: &Expr) -> f64 {
    match key {
        Expr::Cube(columns) => 2f64.powf(columns.iter().map(Vec::len).sum::<usize>() as f64),
        Expr::Rollup(columns) => columns.len() as f64 + 1.0,
        Expr::GroupingSets(sets) => sets.len() as f64,
        _ => 1.0,
    }
}

/// DataFusion copies a `WITH` query to each mention, so a chain in which each names the last twice doubles the plan.
pub(crate) fn share_heavy_definitions(query: &mut Query) -> Result<()> {
    let mut sharer = Sharer { weights: HashMap::new(), copied: 0.0 };
    let ControlFlow::Continue(()) = VisitMut::visit(query, &mut sharer);
    if sharer.copied > MOST_COPIED {
        return Err(too_complex("Its WITH queries name each other too often. Write them AS MATERIALIZED."));
    }
    Ok(())
}

struct Sharer {
    /// What a mention of each definition adds to the plan, by its name in lower case.
    weights: HashMap<String, f64>,
    copied: f64,
}

impl VisitorMut for Sharer {
    type Break = Infallible;

    fn pre_visit_query(&mut self, query: &mut Query) -> ControlFlow<Infallible> {
        if query.with.is_none() {
            return ControlFlow::Continue(());
        }
        let mentions = self.weigh(query).mentions;
        let Some(with) = &mut query.with else { return ControlFlow::Continue(()) };
        for cte in &mut with.cte_tables {
            let name = cte.alias.name.value.to_lowercase();
            let mut weight = self.weigh(&cte.query).weight;
            let copies = mentions.get(&name).copied().unwrap_or(0).saturating_sub(1);
            if weight > HEAVIEST_COPIED && copies > 0 && cte.materialized.is_none() {
                cte.materialized = Some(CteAsMaterialized::Materialized);
            }
            if cte.materialized == Some(CteAsMaterialized::Materialized) && !with.recursive {
                weight = TABLE_WEIGHT;
            } else {
                self.copied += weight * copies as f64;
            }
            self.weights.insert(name, weight);
        }
        ControlFlow::Continue(())
    }
}

impl Sharer {
    fn weigh(&self, query: &Query) -> Scale<'_> {
        let mut scale = Scale { definitions: &self.weights, weight: 0.0, mentions: HashMap::new() };
        let ControlFlow::Continue(()) = Visit::visit(query, &mut scale);
        scale
    }
}

struct Scale<'a> {
    definitions: &'a HashMap<String, f64>,
    weight: f64,
    mentions: HashMap<String, usize>,
}

impl Visitor for Scale<'_> {
    type Break = Infallible;

    fn pre_visit_expr(&mut self, _: &Expr) -> ControlFlow<Infallible> {
        self.weight += 1.0;
        ControlFlow::Continue(())
    }

    fn pre_visit_relation(&mut self, relation: &ObjectName) -> ControlFlow<Infallible> {
        if let Some(name) = relation.0.last().and_then(|part| part.as_ident()) {
            let name = name.value.to_lowercase();
            self.weight += self.definitions.get(&name).copied().unwrap_or(TABLE_WEIGHT);
            *self.mentions.entry(name).or_default() += 1;
        }
        ControlFlow::Continue(())
    }
}
