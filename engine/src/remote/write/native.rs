//! What is sent to PostgreSQL alone.

use super::{Dialect, Term, Writer, calls::WrittenCall, require, when};
use crate::{remote::Type, text::listed};
use sqlparser::ast::*;

/// The functions that may be called, by the type of their result; `None` stands for the first argument's.
///
/// Each computes from its arguments alone. None reads a file, a setting or the catalog, or runs SQL from text.
const FUNCTIONS: [(Option<Type>, &str); 8] = [
    (None, "abs ceil ceiling first_value floor lag last_value lead max min mod nth_value round sign sum trunc"),
    (
        Some(Type::Integer),
        "array_length array_position ascii bit_and bit_length bit_or cardinality char_length character_length count \
         dense_rank gcd json_array_length jsonb_array_length lcm length ntile num_nonnulls num_nulls octet_length rank \
         regexp_count regexp_instr regr_count row_number strpos width_bucket",
    ),
    (
        Some(Type::Float),
        "acos asin atan atan2 avg cbrt corr cos cosh cot covar_pop covar_samp cume_dist date_part degrees exp ln log \
         log10 percent_rank percentile_cont pi pow power radians random regr_intercept regr_r2 regr_slope sin sinh \
         sqrt stddev stddev_pop stddev_samp tan tanh ts_rank var_pop var_samp variance",
    ),
    (
        Some(Type::Text),
        "array_to_string btrim chr concat concat_ws encode format host initcap json_extract_path_text json_typeof \
         jsonb_extract_path_text jsonb_pretty jsonb_typeof left lower lpad ltrim md5 regexp_replace regexp_substr \
         repeat replace reverse right rpad rtrim split_part string_agg substr substring to_char to_hex translate upper",
    ),
    (Some(Type::Boolean), "bool_and bool_or every isempty isfinite jsonb_path_exists regexp_like starts_with"),
    (Some(Type::Date), "date make_date to_date"),
    (Some(Type::Instant), "now to_timestamp"),
    (
        Some(Type::Other),
        "age array_agg array_append array_cat array_remove date_bin date_trunc decode div generate_series json_agg \
         json_array_elements json_array_elements_text json_build_array json_build_object json_extract_path \
         json_object_agg json_object_keys jsonb_agg jsonb_array_elements jsonb_array_elements_text jsonb_build_array \
         jsonb_build_object jsonb_extract_path jsonb_object_agg jsonb_object_keys jsonb_path_query \
         jsonb_path_query_first justify_days justify_hours justify_interval make_interval make_time make_timestamp \
         mode overlay percentile_disc plainto_tsquery regexp_match regexp_matches regexp_split_to_array \
         regexp_split_to_table string_to_array timezone to_json to_jsonb to_tsquery to_tsvector unnest \
         websearch_to_tsquery",
    ),
];

pub(super) fn call(mut call: WrittenCall) -> Option<Term> {
    match (call.name.as_str(), &mut call.arguments[..]) {
        // These are syntax, and not in the catalog.
        ("current_date", []) => return Some(Term::new("CURRENT_DATE", Type::Date)),
        ("current_timestamp", []) => return Some(Term::new("CURRENT_TIMESTAMP", Type::Instant)),
        ("localtimestamp", []) => return Some(Term::new("LOCALTIMESTAMP", Type::Timestamp)),
        ("current_time" | "localtime", []) => return Some(Term::new("LOCALTIME", Type::Time)),
        (name @ ("coalesce" | "nullif" | "greatest" | "least" | "grouping" | "array" | "row"), arguments) => {
            require(call.over.is_empty() && call.filter.is_none())?;
            let kind = match name {
                "grouping" | "array" | "row" => Type::Other,
                _ => Dialect::Postgres.align(arguments)?,
            };
            return Some(Term::new(format!("{name}({})", Term::list(arguments)), kind));
        }
        ("median", [value]) if !call.distinct && call.over.is_empty() => {
            call.within_group = format!(" WITHIN GROUP (ORDER BY {})", value.sql);
            call.name = "percentile_cont".into();
            call.arguments = vec![Term::new("0.5", Type::Decimal)];
        }
        // PostgreSQL rounds only decimals to a number of places, and floats to the even neighbour.
        ("round" | "trunc", [value, ..]) => *value = cast(value, "numeric", Type::Decimal),
        // A date would otherwise gain a time zone.
        ("date_trunc", [_, value]) if value.kind == Type::Date => *value = cast(value, "timestamp", Type::Timestamp),
        _ => {}
    }
    catalog_call(call)
}

/// A call of one of [`FUNCTIONS`].
fn catalog_call(call: WrittenCall) -> Option<Term> {
    let WrittenCall { name, arguments, distinct, order, within_group, filter, over } = call;
    let first_kind = arguments.first().map_or(Type::Other, |argument| argument.kind);
    let (listed_kind, _) = FUNCTIONS.iter().find(|(_, names)| listed(names, &name))?;
    let kind = listed_kind.unwrap_or(first_kind);
    let filter = filter.map_or(String::new(), |filter| format!(" FILTER (WHERE {})", filter.sql));
    let distinct = when(distinct, "DISTINCT ");
    let list = Term::list(&arguments);
    // With its schema, the name cannot reach a function that someone added.
    let term = Term::new(format!("pg_catalog.{name}({distinct}{list}{order}){within_group}{filter}{over}"), kind);
    Some(match (name.as_str(), &arguments[..]) {
        // Statistics of integers would come with sixteen or more decimal places.
        (_, [_]) if kind == Type::Float && first_kind == Type::Integer => cast(&term, "double precision", kind),
        ("date_part", [field, _]) if field.literal.as_deref().is_some_and(is_whole_field) => {
            cast(&term, "integer", Type::Integer)
        }
        ("date_trunc", [_, value]) => Term { kind: value.kind, ..term },
        _ => term,
    })
}

fn cast(term: &Term, type_name: &str, kind: Type) -> Term {
    Term::new(format!("CAST({} AS {type_name})", term.sql), kind)
}

fn is_whole_field(field: &str) -> bool {
    listed("century day decade dow doy hour isodow isoyear minute month quarter week year", &field.to_lowercase())
}

/// The type of the result, for the further operators that may be sent.
pub(super) fn operator_type(operator: &BinaryOperator) -> Option<Type> {
    use BinaryOperator::*;
    Some(match operator {
        PGRegexMatch | PGRegexIMatch | PGRegexNotMatch | PGRegexNotIMatch | PGLikeMatch | PGILikeMatch
        | PGNotLikeMatch | PGNotILikeMatch | PGStartsWith | PGOverlap | AtArrow | ArrowAt | AtAt | AtQuestion
        | Question | QuestionAnd | QuestionPipe | Overlaps => Type::Boolean,
        LongArrow | HashLongArrow => Type::Text,
        PGExp => Type::Float,
        StringConcat | Arrow | HashArrow | HashMinus | BitwiseAnd | BitwiseOr | PGBitwiseXor | PGBitwiseShiftLeft
        | PGBitwiseShiftRight => Type::Other,
        _ => return None,
    })
}

impl Writer<'_> {
    pub(super) fn native_term(&mut self, expression: &Expr) -> Option<Term> {
        let untyped = |sql: String| Some(Term::new(sql, Type::Other));
        match expression {
            Expr::Like { negated, any: false, expr, pattern, escape_char } => {
                self.pattern_test("LIKE", *negated, expr, pattern, escape_char.as_deref())
            }
            Expr::ILike { negated, any: false, expr, pattern, escape_char } => {
                self.pattern_test("ILIKE", *negated, expr, pattern, escape_char.as_deref())
            }
            Expr::SimilarTo { negated, expr, pattern, escape_char } => {
                self.pattern_test("SIMILAR TO", *negated, expr, pattern, escape_char.as_deref())
            }
            Expr::AnyOp { left, compare_op, right, .. } => self.quantified(left, compare_op, "ANY", right),
            Expr::AllOp { left, compare_op, right } => self.quantified(left, compare_op, "ALL", right),
            Expr::AtTimeZone { timestamp, time_zone } => {
                self.plain_call("timezone", [time_zone, timestamp].map(Box::as_ref))
            }
            Expr::Overlay { expr, overlay_what, overlay_from, overlay_for } => {
                let required = [expr, overlay_what, overlay_from].map(Box::as_ref);
                self.plain_call("overlay", required.into_iter().chain(overlay_for.as_deref()))
            }
            Expr::Collate { expr, collation } => {
                let name = self.dialect.name(&collation.0.last()?.as_ident()?.value);
                Some(Term::new(format!("({} COLLATE {name})", self.term(expr)?.sql), Type::Text))
            }
            Expr::Interval(interval) => {
                let text = self.interval_text(interval)?;
                untyped(format!("CAST({} AS interval)", self.dialect.text(&text)?.sql))
            }
            Expr::Tuple(items) => untyped(format!("({})", Term::list(&self.terms(items)?))),
            Expr::Array(array) => untyped(format!("(ARRAY[{}])", Term::list(&self.terms(&array.elem)?))),
            Expr::CompoundFieldAccess { root, access_chain } => self.subscripts(root, access_chain),
            Expr::Rollup(sets) => untyped(format!("ROLLUP ({})", self.grouping_sets(sets)?)),
            Expr::Cube(sets) => untyped(format!("CUBE ({})", self.grouping_sets(sets)?)),
            Expr::GroupingSets(sets) => untyped(format!("GROUPING SETS ({})", self.grouping_sets(sets)?)),
            _ => None,
        }
    }

    fn pattern_test(
        &mut self,
        test: &str,
        negated: bool,
        value: &Expr,
        pattern: &Expr,
        escape: Option<&Expr>,
    ) -> Option<Term> {
        let terms = self.terms([value, pattern].into_iter().chain(escape))?;
        let test = if test == "LIKE" && terms.first()?.ignores_case { "ILIKE" } else { test };
        // Enums and UUIDs are shown as text, so people match them as text.
        let template =
            format!("(CAST($1 AS text) {}{test} $2{})", when(negated, "NOT "), when(escape.is_some(), " ESCAPE $3"));
        Some(Term::test(&template, &terms))
    }

    fn quantified(&mut self, left: &Expr, operator: &BinaryOperator, quantifier: &str, right: &Expr) -> Option<Term> {
        use BinaryOperator::*;
        require(matches!(operator, Eq | NotEq | Lt | LtEq | Gt | GtEq) || operator_type(operator).is_some())?;
        let operands = self.terms([left, right])?;
        Some(Term::test(&format!("($1 {operator} {quantifier} ($2))"), &operands))
    }

    /// `array[1]` and `t.array[1:2]`. A field after a dot is not written, as PostgreSQL would also take it for a call.
    fn subscripts(&mut self, root: &Expr, chain: &[AccessExpr]) -> Option<Term> {
        let (value, chain) = match (root, chain) {
            (Expr::Identifier(relation), [AccessExpr::Dot(Expr::Identifier(name)), rest @ ..]) => {
                (self.column(Some(&relation.value), &name.value)?, rest)
            }
            _ => (self.term(root)?, chain),
        };
        let mut sql = format!("({})", value.sql);
        for access in chain {
            sql += &match access {
                AccessExpr::Subscript(Subscript::Index { index }) => format!("[{}]", self.term(index)?.sql),
                AccessExpr::Subscript(Subscript::Slice { lower_bound, upper_bound, stride: None }) => {
                    format!("[{}:{}]", Term::list(&self.terms(lower_bound)?), Term::list(&self.terms(upper_bound)?))
                }
                _ => return None,
            };
        }
        Some(Term::new(sql, Type::Other))
    }

    fn grouping_sets(&mut self, sets: &[Vec<Expr>]) -> Option<String> {
        let mut written = Vec::new();
        for set in sets {
            written.push(format!("({})", Term::list(&self.terms(set)?)));
        }
        Some(written.join(", "))
    }
}
