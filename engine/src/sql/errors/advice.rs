//! What to write in place of a function or a form that is not here.

use super::usage::{known_names, usage};
use crate::{
    session::is_internal_function,
    text::{clip, listed},
};
use datafusion::execution::SessionState;
use sqlparser::tokenizer::Token;

/// Most of these mean different things in different dialects.
const FUNCTIONS: &[(&str, &str)] = &[
    ("dayofweek weekday", "Dialects number the days differently. Write extract(isodow FROM x), in which Monday is 1."),
    ("week yearweek", "Dialects count weeks differently. Write extract(week FROM x), or date_trunc('week', x)."),
    (
        "timestampdiff timestamp_diff",
        "Write date_diff('hour', a, b) for the hours begun, or extract(epoch FROM b - a).",
    ),
    ("months_between", "Write date_diff('month', a, b) for the months begun, or age(b, a)."),
    ("add_months", "Write x + n * INTERVAL '1 month'."),
    ("julianday to_days", "Subtract dates for the days between them: b::date - a::date."),
    ("datetime time timestamp", "Write CAST(x AS timestamp), or now() - INTERVAL '7 days'."),
    ("str_to_date parse_date parse_datetime parse_timestamp", "Write to_date(text, 'DD/MM/YYYY'), or to_timestamp."),
    ("format_date format_datetime format_timestamp datename to_varchar", "Write to_char(x, 'YYYY-MM')."),
    ("time_bucket", "Write date_bin(INTERVAL '15 minutes', x, TIMESTAMP '2000-01-03'), or date_trunc."),
    ("convert_tz convert_timezone", "Write x AT TIME ZONE 'UTC' AT TIME ZONE 'Europe/Paris'."),
    ("epoch_ms timestamp_millis", "Write to_timestamp(ms / 1000), or extract(epoch FROM x) * 1000."),
    ("sysdate systimestamp", "Write now()."),
    ("regexp_extract", "Dialects give different groups. Write substring(x FROM 'a(b)'), which gives the first group."),
    ("regexp_extract_all", "Write regexp_matches(x, 'pattern', 'g')."),
    ("split", "Write string_to_array(x, ','), split_part(x, ',', 1) or regexp_split_to_array(x, 'pattern')."),
    ("printf sprintf", "Write format('%s of %s', a, b), and to_char(x, 'FM999,990.00') for a number."),
    ("explode flatten_array", "Write unnest(array)."),
    ("array_fill", "Write array_repeat(value, count)."),
    ("size array_size", "Write cardinality(array)."),
    ("collect_list collect_set", "Write array_agg(x), or array_agg(DISTINCT x)."),
    ("first last", "Rows have no order of their own. Write arg_min(x, key) or arg_max(x, key)."),
    ("std", "Dialects mean different things by it. Write stddev_samp(x) or stddev_pop(x)."),
    ("average", "Write avg(x)."),
    ("total", "Write coalesce(sum(x), 0)."),
    ("quantile percentile approx_quantile approx_percentile", "Write percentile_cont(0.9) WITHIN GROUP (ORDER BY x)."),
    ("count_distinct countd uniq nunique", "Write count(DISTINCT x)."),
    ("sumif sum_if avgif", "Write sum(x) FILTER (WHERE condition)."),
    ("product", "Write exp(sum(ln(x))) for positive numbers."),
    ("ratio_to_report", "Write x / sum(x) OVER ()."),
    ("div0", "Write coalesce(a / b, 0). Dividing by zero gives null."),
    ("int int2 int4 int8 integer float str", "Write a cast, such as CAST(x AS integer)."),
    ("isnumeric try_to_number safe_cast", "Write TRY_CAST(x AS double precision), which is null for other text."),
    ("convert_from convert_to", "Cast instead: x::text reads UTF-8, and x::bytea writes it."),
    ("scale", "A number here does not keep its own scale. min_scale(x) gives the decimals that it needs."),
    ("typeof pg_typeof", "Each column of an answer shows its type."),
    ("similarity soundex difference", "Write levenshtein(a, b) for how far apart two texts are."),
    ("to_tsvector to_tsquery plainto_tsquery", "Text search runs only in PostgreSQL. Write x ILIKE '%word%'."),
    ("json_extract json_extract_string json_extract_scalar json_value json_query", JSON_PATH),
    ("get_json_object json_unquote jsonb_path_query jsonb_path_query_first jsonb_path_exists", JSON_PATH),
    ("parse_json json", "Write x::jsonb."),
    ("json_object jsonb_object json_array", "Write json_build_object('a', 1), or json_build_array(1, 2)."),
    ("json_group_array json_arrayagg json_group_object json_objectagg", "Write json_agg(x), or json_object_agg(k, v)."),
    ("json_length json_type json_keys", "Write json_array_length(x), json_typeof(x) or json_object_keys(x)."),
    ("daterange tsrange tstzrange", "Ranges run only in PostgreSQL. Write (start, end) OVERLAPS (start, end)."),
    ("crosstab", "Write PIVOT, or sum(x) FILTER (WHERE kind = 'a') for each column."),
    ("symmetric", BETWEEN_SYMMETRIC),
];

const JSON_PATH: &str = "Write x ->> 'a' for a field's text, or x #>> '{a,0,b}' for a path.";
const BETWEEN_SYMMETRIC: &str = "For BETWEEN SYMMETRIC, write x BETWEEN least(a, b) AND greatest(a, b).";

/// Words that follow one another in a query that does not parse.
const PHRASES: &[(&str, &str)] = &[
    (" between symmetric ", BETWEEN_SYMMETRIC),
    (" div ", "For a whole quotient, write div(a, b)."),
    (" both from ", "Write trim(x)."),
    (" leading from ", "Write ltrim(x)."),
    (" trailing from ", "Write rtrim(x)."),
    ("like all ( select ", "Write x ~~ ALL (SELECT …) for LIKE ALL, and ~~* for ILIKE."),
    (" isnull ", "Write x IS NULL."),
];

pub(super) fn unknown_function(name: &str, state: &SessionState) -> String {
    if state.window_functions().contains_key(name) {
        return format!("{name} needs OVER, as in {name}(…) OVER (ORDER BY key).");
    }
    if let Some(usage) = usage(name) {
        return format!("{name} does not take these arguments.{usage}");
    }
    let advice = match FUNCTIONS.iter().find(|(names, _)| listed(names, name)) {
        Some((_, advice)) => format!(" {advice}"),
        None => match &misspelled(name, state)[..] {
            [] => String::new(),
            meant => format!(" Did you mean {}?", meant.join(" or ")),
        },
    };
    format!("There is no function {}.{advice}", clip(name, 100))
}

/// Only a slip of one letter counts, or of two in a long name. Anything farther is another function.
fn misspelled<'a>(name: &str, state: &'a SessionState) -> Vec<&'a str> {
    let most_slips = match name.len() {
        4..10 => 1,
        10..40 => 2,
        _ => return Vec::new(),
    };
    let registered = state.scalar_functions().keys().chain(state.aggregate_functions().keys());
    let mut candidates: Vec<&str> = known_names().collect();
    candidates.extend(registered.chain(state.window_functions().keys()).map(String::as_str));
    candidates.retain(|candidate| !is_internal_function(candidate));
    candidates.retain(|candidate| strsim::damerau_levenshtein(name, candidate) <= most_slips);
    candidates.sort_unstable();
    candidates.dedup();
    candidates
}

/// What to write, for a query that does not parse and holds a form that the parser lacks.
pub(super) fn for_syntax(tokens: &[Token]) -> Option<&'static str> {
    let word = |token: &Token| match token {
        Token::Word(word) if word.quote_style.is_none() => Some(word.value.to_lowercase()),
        Token::LParen => Some("(".into()),
        Token::Whitespace(_) => None,
        _ => Some("_".into()),
    };
    let words = format!(" {} ", tokens.iter().filter_map(word).collect::<Vec<_>>().join(" "));
    let has_phrase = |phrase: &str| words.contains(phrase) && !words.contains(&format!("{phrase}("));
    PHRASES.iter().find(|(phrase, _)| has_phrase(phrase)).map(|(_, advice)| *advice)
}
