//! How functions are called, for the error of a call that fits no form.

use crate::text::listed;

/// The names of functions, and what follows each name in a call.
const USAGES: &[(&str, &str)] = &[
    ("sum avg median", "(number or interval)"),
    ("stddev stddev_pop var var_pop stdev stdevp abs ceil floor sqrt cbrt exp ln log10 square", "(number)"),
    ("min max any_value array_agg arbitrary list approx_count_distinct zeroifnull nullifzero", "(value)"),
    ("bool_and bool_or count_if countif logical_and logical_or", "(condition)"),
    ("corr covar_pop covar_samp power mod safe_divide try_divide atan2", "(number, number)"),
    ("round trunc truncate", "(number, places)"),
    ("percentile_cont percentile_disc", "(0.5) WITHIN GROUP (ORDER BY number)"),
    ("quantile_disc", "(value, 0.5)"),
    ("string_agg group_concat listagg", "(text, ', ')"),
    ("json_agg jsonb_agg to_jsonb row_to_json", "(value)"),
    ("json_object_agg jsonb_object_agg jsonb_build_object", "(key, value)"),
    ("arg_max arg_min argmax argmin max_by min_by", "(value, key)"),
    ("upper lower initcap btrim ltrim rtrim reverse md5 character_length len ucase lcase", "(text)"),
    ("substr substring", "(text, start, length)"),
    ("left right repeat", "(text, count)"),
    ("lpad rpad", "(text, length, fill)"),
    ("replace translate", "(text, from, to)"),
    ("split_part", "(text, ',', position)"),
    ("strpos starts_with ends_with contains startswith endswith", "(text, part)"),
    ("charindex locate", "(part, text)"),
    ("string_to_array string_split str_split", "(text, ',')"),
    ("array_length array_upper array_lower", "(array, 1)"),
    ("array_to_string", "(array, ', ')"),
    ("if iif iff", "(condition, value, otherwise)"),
    ("isnull", "(value, fallback)"),
    ("date_trunc date_part", "('month', date)"),
    ("date_bin", "(INTERVAL '15 minutes', timestamp, origin)"),
    ("date_diff datediff", "('day', start, end)"),
    ("dateadd date_add timestampadd", "('day', count, date)"),
    ("date_sub", "(date, INTERVAL '1 day')"),
    ("date year quarter month day hour minute second dayofmonth dayofyear weekofyear", "(timestamp)"),
    ("monthname dayname last_day eomonth unix_timestamp epoch isfinite", "(timestamp)"),
    ("make_date datefromparts", "(year, month, day)"),
    ("make_timestamptz", "(year, month, day, hour, minute, second)"),
    ("to_date to_timestamp", "(text, 'YYYY-MM-DD')"),
    ("strftime", "(date, '%Y-%m')"),
    ("strptime", "(text, '%Y-%m-%d')"),
    ("lag lead", "(value, offset, default) OVER (ORDER BY key)"),
    ("ntile", "(count) OVER (ORDER BY key)"),
];

/// A sentence that starts with a space, if the function's usage is known.
pub(super) fn usage(function: &str) -> Option<String> {
    let (_, arguments) = USAGES.iter().find(|(names, _)| listed(names, function))?;
    Some(format!(" Write {function}{arguments}."))
}

pub(super) fn known_names() -> impl Iterator<Item = &'static str> {
    USAGES.iter().flat_map(|(names, _)| names.split(' '))
}
