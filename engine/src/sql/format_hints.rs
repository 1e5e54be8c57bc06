//! What a query says about the formats of its columns: a share, a year, a count, a month.
//!
//! It reads the syntax and not a plan, so that it also serves queries that run in a database.

use crate::{
    Data, Format, FormatStyle, Grain, Table,
    data::{Given, is_label_name},
    syntax::{call_arguments, function_name},
    text,
};
use sqlparser::ast::{
    BinaryOperator, Expr, Function, Query, Select, SelectItem, SetExpr, TableAlias, TableFactor, Value,
};
use std::sync::Arc;

/// Deeper expressions give no hint, which bounds the work.
const DEEPEST: usize = 24;
/// These give one of their argument's values.
const PICKING: &str = "min max first_value last_value lag lead coalesce nullif any_value mode";
/// These give an amount in their argument's unit.
const COMBINING: &str = "sum avg mean median abs";
const PERCENT_WORDS: &str = "pct percent percentage";
const RATIO_WORDS: &str = "share rate growth change margin proportion retention churn conversion yoy mom";

/// The columns of a query or table, as far as they are known. An expression without an alias has no name.
type Outputs = Vec<(String, Given)>;

pub(super) fn apply(query: &Query, tables: &[Arc<Table>], data: Data) -> Data {
    let outputs = Reader { tables, definitions: Vec::new() }.of_query(query);
    let names: Vec<&str> = data.schema.fields().iter().map(|field| field.name().as_str()).collect();
    let is_in_place =
        |((known, _), name): (&(String, Given), &&str)| known.is_empty() || known.eq_ignore_ascii_case(name);
    let given = if outputs.len() == names.len() && outputs.iter().zip(&names).all(is_in_place) {
        outputs.into_iter().map(|(_, given)| given).collect()
    } else {
        names.iter().map(|name| find(&outputs, name)).collect()
    };
    data.with_given(given)
}

/// Nothing, if namesakes disagree.
fn find(outputs: &Outputs, name: &str) -> Given {
    let mut namesakes = outputs.iter().filter(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, given)| given);
    let Some(first) = namesakes.next() else { return Given::default() };
    if namesakes.all(|other| other == first) { first.clone() } else { Given::default() }
}

fn hinted(format: Format) -> Given {
    Given { hint: Some(format), chosen: None }
}

fn styled(style: FormatStyle) -> Given {
    hinted(Format::new(style))
}

struct Reader<'a> {
    tables: &'a [Arc<Table>],
    /// The `WITH` queries in reach.
    definitions: Vec<(String, Outputs)>,
}

impl Reader<'_> {
    fn of_query(&mut self, query: &Query) -> Outputs {
        let outer_count = self.definitions.len();
        for definition in query.with.iter().flat_map(|with| &with.cte_tables) {
            let outputs = unless_renamed(self.of_query(&definition.query), Some(&definition.alias));
            self.definitions.push((definition.alias.name.value.clone(), outputs));
        }
        let outputs = self.of_body(&query.body);
        self.definitions.truncate(outer_count);
        outputs
    }

    fn of_body(&mut self, body: &SetExpr) -> Outputs {
        match body {
            SetExpr::Select(select) => self.of_select(select),
            SetExpr::Query(query) => self.of_query(query),
            SetExpr::SetOperation { left, right, .. } => {
                let mut outputs = self.of_body(left);
                let others = self.of_body(right);
                let is_aligned = outputs.len() == others.len();
                for (index, (_, given)) in outputs.iter_mut().enumerate() {
                    if !is_aligned || others[index].1 != *given {
                        *given = Given::default();
                    }
                }
                outputs
            }
            _ => Vec::new(),
        }
    }

    fn of_select(&mut self, select: &Select) -> Outputs {
        let mut inputs = Vec::new();
        for from in &select.from {
            inputs.extend(self.of_relation(&from.relation));
            for join in &from.joins {
                inputs.extend(self.of_relation(&join.relation));
            }
        }
        let mut outputs = Vec::new();
        for item in &select.projection {
            let (expression, name) = match item {
                SelectItem::ExprWithAlias { expr, alias } => (expr, alias.value.clone()),
                SelectItem::UnnamedExpr(expr) => (expr, column_name(expr).unwrap_or_default().into()),
                SelectItem::Wildcard(options) | SelectItem::QualifiedWildcard(_, options)
                    if options.opt_replace.is_none() && options.opt_rename.is_none() =>
                {
                    outputs.extend(inputs.iter().cloned());
                    continue;
                }
                _ => continue,
            };
            let given = Item { inputs: &inputs, name: &name }.of(expression, 0);
            outputs.push((name, given));
        }
        outputs
    }

    fn of_relation(&mut self, relation: &TableFactor) -> Outputs {
        match relation {
            TableFactor::Derived { subquery, alias, .. } => unless_renamed(self.of_query(subquery), alias.as_ref()),
            TableFactor::Table { name, alias, .. } => {
                let Some(name) = name.0.last().and_then(|part| part.as_ident()) else { return Vec::new() };
                unless_renamed(self.of_table(&name.value), alias.as_ref())
            }
            _ => Vec::new(),
        }
    }

    fn of_table(&self, name: &str) -> Outputs {
        if let Some((_, outputs)) = self.definitions.iter().rfind(|(known, _)| known.eq_ignore_ascii_case(name)) {
            return outputs.clone();
        }
        let mut outputs = Vec::new();
        for table in self.tables.iter().filter(|table| table.name.eq_ignore_ascii_case(name)) {
            for (index, column) in table.column_names().into_iter().enumerate() {
                outputs.push((column, table.data.as_ref().map(|data| data.given(index)).unwrap_or_default()));
            }
        }
        outputs
    }
}

fn unless_renamed(outputs: Outputs, alias: Option<&TableAlias>) -> Outputs {
    if alias.is_some_and(|alias| !alias.columns.is_empty()) { Vec::new() } else { outputs }
}

fn column_name(expression: &Expr) -> Option<&str> {
    match expression {
        Expr::Identifier(name) => Some(&name.value),
        Expr::CompoundIdentifier(parts) => Some(&parts.last()?.value),
        _ => None,
    }
}

/// One entry of a select list.
struct Item<'a> {
    inputs: &'a Outputs,
    name: &'a str,
}

impl Item<'_> {
    fn of(&self, expression: &Expr, depth: usize) -> Given {
        if depth > DEEPEST {
            return Given::default();
        }
        if let Some(name) = column_name(expression) {
            let given = find(self.inputs, name);
            let is_renamed_label = given == Given::default() && name != self.name && is_label_name(name);
            return if is_renamed_label { styled(FormatStyle::Plain) } else { given };
        }
        match expression {
            Expr::Nested(inner) | Expr::Cast { expr: inner, .. } => self.of(inner, depth + 1),
            Expr::Extract { field, .. } => of_date_part(&field.to_string()),
            Expr::Function(function) => self.of_call(function, depth),
            Expr::BinaryOp { op: BinaryOperator::Multiply | BinaryOperator::Divide, .. } => {
                self.of_product(expression, depth)
            }
            _ => Given::default(),
        }
    }

    fn of_call(&self, function: &Function, depth: usize) -> Given {
        let name = function_name(function);
        let arguments = call_arguments(function);
        let of_first = || arguments.first().map(|first| self.of(first, depth + 1)).unwrap_or_default();
        let first_text = arguments.first().and_then(|first| literal_text(first)).unwrap_or_default();
        match name.as_str() {
            "count" => styled(FormatStyle::Number),
            "year" => styled(FormatStyle::Plain),
            "date_part" => of_date_part(first_text),
            "date_trunc" => hinted(Format::of_dates(Some(grain_named(first_text)))),
            "round" => {
                let mut given = of_first();
                let decimals = arguments.get(1).and_then(|second| literal_number(second)).unwrap_or_default();
                given.hint.get_or_insert_default().decimals = Some(decimals as u8);
                given
            }
            "avg" if arguments.first().is_some_and(|first| is_one_or_zero(first)) => styled(FormatStyle::Fraction),
            "coalesce" if arguments.iter().skip(1).any(|other| !matches!(other, Expr::Value(_))) => Given::default(),
            _ if text::listed(PICKING, &name) => of_first(),
            _ if text::listed(COMBINING, &name) => {
                let mut given = of_first();
                let is_share = |hint: &Format| matches!(hint.style, FormatStyle::Percent | FormatStyle::Fraction);
                given.hint = given.hint.filter(is_share).map(|hint| Format::new(hint.style));
                if name == "sum" && given.hint.is_none() {
                    given.hint = Some(Format::new(FormatStyle::Number));
                }
                given
            }
            _ => Given::default(),
        }
    }

    fn of_product(&self, expression: &Expr, depth: usize) -> Given {
        let mut product = Product { constant: 1.0, factors: Vec::new(), divisors: Vec::new() };
        product.add(expression, false, depth);
        let is_share = match (&product.factors[..], &product.divisors[..]) {
            ([part], [whole]) => is_part_of(part, whole),
            ([only], []) => {
                let given = self.of(only, depth + 1);
                given.chosen.or(given.hint).is_some_and(|format| format.style == FormatStyle::Fraction)
            }
            _ => false,
        };
        let words = text::words(self.name);
        let is_named_by = |list: &str| words.iter().any(|word| text::listed(list, word));
        let divides = !product.divisors.is_empty() || product.factors.iter().any(|factor| is_ratio(factor));
        let is_named_percent = is_named_by(PERCENT_WORDS) || (divides && is_named_by(RATIO_WORDS));
        if product.constant == 100.0 && (is_share || (is_named_percent && !is_named_by("per point points"))) {
            styled(FormatStyle::Percent)
        } else if product.constant == 1.0 && is_share {
            styled(FormatStyle::Fraction)
        } else {
            Given::default()
        }
    }
}

fn of_date_part(part: &str) -> Given {
    if text::listed("year isoyear", &part.to_lowercase()) { styled(FormatStyle::Plain) } else { Given::default() }
}

fn grain_named(part: &str) -> Grain {
    match part.to_lowercase().as_str() {
        "year" => Grain::Year,
        "quarter" => Grain::Quarter,
        "month" => Grain::Month,
        "hour" | "minute" => Grain::Minute,
        _ => Grain::Day,
    }
}

/// A chain of `*` and `/`, with its literals multiplied out.
struct Product<'a> {
    constant: f64,
    factors: Vec<&'a Expr>,
    divisors: Vec<&'a Expr>,
}

impl<'a> Product<'a> {
    fn add(&mut self, expression: &'a Expr, divides: bool, depth: usize) {
        let expression = bare(expression);
        match (expression, literal_number(expression)) {
            (_, Some(number)) if divides => self.constant /= number,
            (_, Some(number)) => self.constant *= number,
            (Expr::BinaryOp { left, op: op @ (BinaryOperator::Multiply | BinaryOperator::Divide), right }, _)
                if depth < DEEPEST =>
            {
                self.add(left, divides, depth + 1);
                self.add(right, divides != (*op == BinaryOperator::Divide), depth + 1);
            }
            _ if divides => self.divisors.push(expression),
            _ => self.factors.push(expression),
        }
    }
}

/// Without the brackets, casts and `nullif` that guard a division.
fn bare(mut expression: &Expr) -> &Expr {
    loop {
        expression = match expression {
            Expr::Nested(inner) | Expr::Cast { expr: inner, .. } => inner,
            Expr::Function(function) if function_name(function) == "nullif" => match call_arguments(function).first() {
                Some(first) => first,
                None => return expression,
            },
            _ => return expression,
        };
    }
}

/// `x / sum(x) OVER ()`, or a count of some rows over the count of all.
fn is_part_of(part: &Expr, whole: &Expr) -> bool {
    let Expr::Function(total) = whole else { return false };
    let summed = call_arguments(total);
    if function_name(total) == "sum" && total.over.is_some() {
        return summed.first().is_some_and(|summed| bare(summed).to_string().eq_ignore_ascii_case(&part.to_string()));
    }
    let Expr::Function(counted) = part else { return false };
    let counts_all = function_name(total) == "count" && summed.is_empty() && total.filter.is_none();
    let counts_some = match function_name(counted).as_str() {
        "count" => counted.filter.is_some(),
        "sum" => call_arguments(counted).first().is_some_and(|first| is_one_or_zero(first)),
        _ => false,
    };
    counts_all && counts_some
}

/// `a / b - 1`, or a mean.
fn is_ratio(expression: &Expr) -> bool {
    let is_quotient = |side: &Expr| matches!(bare(side), Expr::BinaryOp { op: BinaryOperator::Divide, .. });
    match expression {
        Expr::BinaryOp { left, op: BinaryOperator::Minus, right } => is_quotient(left) || is_quotient(right),
        Expr::Function(function) => function_name(function) == "avg",
        _ => false,
    }
}

/// `CASE WHEN … THEN 1 ELSE 0 END`.
fn is_one_or_zero(expression: &Expr) -> bool {
    let Expr::Case { conditions, else_result: Some(otherwise), .. } = bare(expression) else { return false };
    let mut results = conditions.iter().map(|condition| &condition.result).chain([otherwise.as_ref()]);
    results.all(|result| literal_number(result).is_some_and(|number| number == 0.0 || number == 1.0))
}

fn literal_number(expression: &Expr) -> Option<f64> {
    let Expr::Value(literal) = expression else { return None };
    let Value::Number(digits, _) = &literal.value else { return None };
    digits.parse().ok()
}

fn literal_text(expression: &Expr) -> Option<&str> {
    let Expr::Value(literal) = expression else { return None };
    let Value::SingleQuotedString(text) = &literal.value else { return None };
    Some(text)
}
