//! Functions of Spark and DuckDB in terms of those that there are, by name and number of arguments.

use std::borrow::Borrow;

use datafusion::sql::sqlparser::ast::Expr;

use crate::syntax::template::filled;

/// The names are divided by spaces.
pub type Macro = (&'static str, usize, &'static str);

pub const SCALARS: &[Macro] = &[
    // Lists
    ("length size len array_size", 1, "unsnarl_length($1)"),
    ("element_at try_element_at", 2, "array_element($1, $2)"),
    ("get", 2, "CASE WHEN $2 >= 0 THEN array_element($1, $2 + 1) END"),
    ("list_first", 1, "array_element($1, 1)"),
    ("list_last", 1, "array_element($1, -1)"),
    ("slice", 3, "array_slice(array_slice($1, $2, -1), 1, $3)"),
    ("explode", 1, "unnest($1)"),
    ("explode_outer", 1, "unnest_outer($1)"),
    ("array_repeat list_repeat", 2, "array_repeat($1, unsnarl_count($2))"),
    ("sequence", 2, "generate_series($1, $2, CASE WHEN $1 <= $2 THEN 1 ELSE -1 END)"),
    ("sequence", 3, "generate_series($1, $2, $3)"),
    ("list_sort array_sort", 1, "array_sort($1, 'ASC', 'NULLS LAST')"),
    ("sort_array", 1, "array_sort($1, 'ASC', 'NULLS FIRST')"),
    (
        "sort_array",
        2,
        "CASE WHEN $2 THEN array_sort($1, 'ASC', 'NULLS FIRST') ELSE array_sort($1, 'DESC', 'NULLS LAST') END",
    ),
    ("list_reverse_sort array_reverse_sort", 1, "array_sort($1, 'DESC', 'NULLS LAST')"),
    ("list_count", 1, "unsnarl_length(array_compact($1))"),
    ("list_unique array_unique", 1, "unsnarl_length(array_distinct(array_compact($1)))"),
    ("list_distinct", 1, "array_distinct(array_compact($1))"),
    ("list_min", 1, "array_min($1)"),
    ("list_string_agg", 1, "array_to_string($1, ',')"),
    ("transform list_apply array_apply apply", 2, "array_transform($1, $2)"),
    ("filter", 2, "array_filter($1, $2)"),
    ("struct_extract", 2, "get_field($1, $2)"),
    // Text
    ("split string_split_regex str_split_regex regexp_split_to_array", 2, "unsnarl_split($1, $2)"),
    ("string_split str_split", 2, "unsnarl_string_split($1, $2)"),
    ("regexp_extract", 2, "unsnarl_regexp_extract($1, $2, -1)"),
    ("regexp_extract", 3, "unsnarl_regexp_extract($1, $2, $3)"),
    ("regexp_extract_all", 2, "unsnarl_regexp_extract_all($1, $2, -1)"),
    ("regexp_extract_all", 3, "unsnarl_regexp_extract_all($1, $2, $3)"),
    ("regexp_substr", 2, "CASE WHEN regexp_like($1, $2) THEN unsnarl_regexp_extract($1, $2, 0) END"),
    ("regexp_matches regexp rlike", 2, "regexp_like($1, $2)"),
    ("regexp_matches", 3, "regexp_like($1, $2, $3)"),
    ("regexp_full_match", 2, "regexp_like($1, '^(?:' || $2 || ')$')"),
    ("lcase", 1, "lower($1)"),
    ("ucase", 1, "upper($1)"),
    ("strlen", 1, "octet_length($1)"),
    ("prefix startswith", 2, "starts_with($1, $2)"),
    ("suffix endswith", 2, "ends_with($1, $2)"),
    ("locate", 2, "strpos($2, $1)"),
    ("char", 1, "chr($1)"),
    ("unicode ord", 1, "CASE WHEN $1 = '' THEN -1 ELSE ascii($1) END"),
    ("editdist3", 2, "levenshtein($1, $2)"),
    ("space", 1, "repeat(' ', unsnarl_count($1))"),
    ("repeat", 2, "repeat($1, unsnarl_count($2))"),
    ("lpad", 2, "lpad($1, unsnarl_count($2))"),
    ("lpad", 3, "lpad($1, unsnarl_count($2), $3)"),
    ("rpad", 2, "rpad($1, unsnarl_count($2))"),
    ("rpad", 3, "rpad($1, unsnarl_count($2), $3)"),
    ("sha256", 1, "sha2($1, 256)"),
    ("sha", 1, "sha1($1)"),
    ("to_base64", 1, "base64($1)"),
    // JSON
    ("json_extract json_extract_path", 2, "unsnarl_json_extract(unsnarl_json($1), $2)"),
    ("json_extract_string json_extract_path_text", 2, "unsnarl_json_extract_string(unsnarl_json($1), $2)"),
    ("get_json_object", 2, "unsnarl_json_extract_string(unsnarl_json_or_null(unsnarl_json($1)), $2)"),
    ("json_exists", 2, "CASE WHEN $1 IS NOT NULL THEN unsnarl_json_type(unsnarl_json($1), $2) IS NOT NULL END"),
    ("json_array_length", 1, "unsnarl_json_array_length(unsnarl_json($1), '$')"),
    ("json_array_length", 2, "unsnarl_json_array_length(unsnarl_json($1), $2)"),
    ("json_keys json_object_keys", 1, "unsnarl_json_keys(unsnarl_json($1), '$')"),
    ("json_keys", 2, "unsnarl_json_keys(unsnarl_json($1), $2)"),
    ("json_type", 1, "unsnarl_json_type(unsnarl_json($1), '$')"),
    ("json_type", 2, "unsnarl_json_type(unsnarl_json($1), $2)"),
    ("json_valid", 1, "unsnarl_json_valid(unsnarl_json($1))"),
    ("json", 1, "unsnarl_json_extract(unsnarl_json($1), '$')"),
    // Logic and numbers
    ("if iff iif", 3, "unsnarl_typed(CASE WHEN $1 THEN $2 ELSE $3 END)"),
    ("isnull", 1, "($1) IS NULL"),
    ("isnotnull", 1, "($1) IS NOT NULL"),
    ("equal_null", 2, "($1) IS NOT DISTINCT FROM ($2)"),
    ("nullifzero", 1, "nullif($1, 0)"),
    ("zeroifnull", 1, "coalesce($1, 0)"),
    ("sign", 1, "CAST(nanvl(signum(CAST($1 AS DOUBLE)), 0) AS BIGINT)"),
    ("mod", 2, "$1 % $2"),
    ("pmod", 2, "CASE WHEN $1 % $2 < 0 THEN ($1 % $2 + $2) % $2 ELSE $1 % $2 END"),
    ("try_divide", 2, "$1 / $2"),
    ("ceiling", 1, "\"ceil\"($1)"),
    ("round_even roundbankers bround", 2, "unsnarl_round_even($1, $2)"),
    ("bround rint", 1, "unsnarl_round_even($1, 0)"),
    ("isinf", 1, "abs(CAST($1 AS DOUBLE)) = CAST('inf' AS DOUBLE)"),
    ("isfinite", 1, "abs(CAST($1 AS DOUBLE)) < CAST('inf' AS DOUBLE)"),
    ("log1p", 1, "ln(1 + $1)"),
    ("e", 0, "exp(1)"),
    ("string", 1, "CAST($1 AS TEXT)"),
    ("int", 1, "CAST($1 AS INT)"),
    ("bigint", 1, "CAST($1 AS BIGINT)"),
    ("double", 1, "CAST($1 AS DOUBLE)"),
    // Dates
    ("year", 1, "date_part('year', $1)"),
    ("quarter", 1, "date_part('quarter', $1)"),
    ("month", 1, "date_part('month', $1)"),
    ("day dayofmonth", 1, "date_part('day', $1)"),
    ("hour", 1, "date_part('hour', $1)"),
    ("minute", 1, "date_part('minute', $1)"),
    ("second", 1, "date_part('second', $1)"),
    ("millisecond", 1, "date_part('millisecond', $1)"),
    ("microsecond", 1, "date_part('microsecond', $1)"),
    ("dayofweek", 1, "date_part('dow', $1) + 1"),
    ("weekday", 1, "date_part('isodow', $1) - 1"),
    ("isodow", 1, "date_part('isodow', $1)"),
    ("dayofyear", 1, "date_part('doy', $1)"),
    ("week weekofyear", 1, "date_part('week', $1)"),
    ("isoyear", 1, "date_part('isoyear', $1)"),
    ("yearweek", 1, "date_part('isoyear', $1) * 100 + date_part('week', $1)"),
    ("decade", 1, "date_part('year', $1) // 10"),
    ("century", 1, "(date_part('year', $1) + 99) // 100"),
    ("millennium", 1, "(date_part('year', $1) + 999) // 1000"),
    ("epoch", 1, "date_part('epoch', $1)"),
    ("dayname", 1, "to_char($1, '%A')"),
    ("monthname", 1, "to_char($1, '%B')"),
    ("last_day", 1, "CAST(date_trunc('month', $1) + INTERVAL '1 month' - INTERVAL '1 day' AS DATE)"),
    ("strftime date_format", 2, "to_char($1, $2)"),
    ("strptime to_timestamp", 2, "unsnarl_strptime($1, $2)"),
    ("try_strptime try_to_timestamp", 2, "unsnarl_try_strptime($1, $2)"),
    ("to_timestamp timestamp timestamp_seconds", 1, "unsnarl_typed(CAST($1 AS TIMESTAMP))"),
    ("try_to_timestamp", 1, "unsnarl_typed(TRY_CAST($1 AS TIMESTAMP))"),
    ("to_date", 2, "CAST(unsnarl_strptime($1, $2) AS DATE)"),
    ("try_to_date", 2, "CAST(unsnarl_try_strptime($1, $2) AS DATE)"),
    ("date", 1, "CAST($1 AS DATE)"),
    ("try_to_date", 1, "TRY_CAST($1 AS DATE)"),
    ("unix_timestamp to_unix_timestamp unix_seconds", 1, "epoch_us(date_trunc('second', $1)) // 1000000"),
    ("unix_timestamp to_unix_timestamp", 2, "epoch_us(unsnarl_strptime($1, $2)) // 1000000"),
    ("unix_millis", 1, "epoch_ms($1)"),
    ("unix_micros", 1, "epoch_us($1)"),
    ("timestamp_millis", 1, "epoch_ms($1)"),
    ("make_timestamp", 6, "unsnarl_make_timestamp(make_date($1, $2, $3), $4, $5, $6)"),
    ("datediff date_diff", 2, "unsnarl_date_diff('day', $2, $1)"),
    ("datediff date_diff", 3, "unsnarl_date_diff($1, $2, $3)"),
    ("timestampdiff", 3, "unsnarl_timestampdiff($1, $2, $3)"),
    ("date_sub datesub", 3, "unsnarl_date_sub($1, $2, $3)"),
    ("date_add dateadd timestampadd", 3, "unsnarl_timestampadd($1, $2, $3)"),
    ("date_add dateadd", 2, "unsnarl_days($1, $2) + $2"),
    ("date_sub", 2, "unsnarl_days($1, $2) - $2"),
    ("add_months", 2, "CAST(unsnarl_timestampadd('month', $2, $1) AS DATE)"),
    ("time_bucket", 2, "unsnarl_time_bucket($1, $2)"),
    ("to_years", 1, "unsnarl_interval('year', $1)"),
    ("to_months", 1, "unsnarl_interval('month', $1)"),
    ("to_weeks", 1, "unsnarl_interval('week', $1)"),
    ("to_days", 1, "unsnarl_interval('day', $1)"),
    ("to_hours", 1, "unsnarl_interval('hour', $1)"),
    ("to_minutes", 1, "unsnarl_interval('minute', $1)"),
    ("to_seconds", 1, "unsnarl_interval('second', $1)"),
];

/// Each has one aggregate in it, which takes over the call's `DISTINCT`, `FILTER`, `OVER` and so on.
pub const AGGREGATES: &[Macro] = &[
    ("count", 0, "count(*)"),
    ("count", 2, "count(row($1, $2)) FILTER (WHERE ($1) IS NOT NULL AND ($2) IS NOT NULL)"),
    ("count", 3, "count(row($1, $2, $3)) FILTER (WHERE ($1) IS NOT NULL AND ($2) IS NOT NULL AND ($3) IS NOT NULL)"),
    ("count_if countif", 1, "count(CASE WHEN $1 THEN 1 END)"),
    ("approx_count_distinct", 1, "count(DISTINCT $1)"),
    ("list", 1, "array_agg($1)"),
    ("collect_list", 1, "array_agg($1) IGNORE NULLS"),
    ("collect_set", 1, "array_agg(DISTINCT $1) IGNORE NULLS"),
    ("first arbitrary", 1, "first_value($1)"),
    ("last", 1, "last_value($1)"),
    ("max_by", 2, "unsnarl_max_by($1, $2)"),
    ("min_by", 2, "unsnarl_min_by($1, $2)"),
    ("arg_max argmax", 2, "unsnarl_max_by($1, $2) FILTER (WHERE ($1) IS NOT NULL)"),
    ("arg_min argmin", 2, "unsnarl_min_by($1, $2) FILTER (WHERE ($1) IS NOT NULL)"),
    ("string_agg listagg group_concat", 1, "string_agg($1, ',')"),
    ("listagg group_concat", 2, "string_agg($1, $2)"),
    ("quantile_cont percentile_cont percentile", 2, "unsnarl_quantile_cont($1, $2, false)"),
    (
        "quantile_disc percentile_disc quantile approx_quantile approx_percentile percentile_approx",
        2,
        "unsnarl_quantile_disc($1, $2, false)",
    ),
    ("quantile_cont percentile_cont", 3, "unsnarl_quantile_cont($1, $2, $3)"),
    ("quantile_disc percentile_disc", 3, "unsnarl_quantile_disc($1, $2, $3)"),
    ("any_value", 1, "first_value($1) IGNORE NULLS"),
    ("fsum kahan_sum", 1, "sum(CAST($1 AS DOUBLE))"),
    ("grouping_id", 1, "grouping($1)"),
    ("grouping_id", 2, "grouping($1, $2)"),
    ("grouping_id", 3, "grouping($1, $2, $3)"),
    ("some any", 1, "bool_or($1)"),
    ("every", 1, "bool_and($1)"),
    ("variance", 1, "var($1)"),
    ("std", 1, "stddev($1)"),
    ("geomean geometric_mean", 1, "exp(avg(ln($1)))"),
];

/// Other names of functions that take any number of arguments.
pub const RENAMED: [(&str, &str); 3] =
    [("array", "make_array"), ("list_value", "make_array"), ("list_pack", "make_array")];

pub fn find(macros: &[Macro], name: &str, arguments: usize) -> Option<&'static str> {
    macros
        .iter()
        .find(|(names, count, _)| *count == arguments && names.split(' ').any(|own| own == name))
        .map(|own| own.2)
}

pub fn names(macros: &'static [Macro]) -> impl Iterator<Item = &'static str> {
    macros.iter().flat_map(|(names, ..)| names.split(' '))
}

pub fn expand(name: &str, arguments: &[impl Borrow<Expr>]) -> Option<Expr> {
    find(SCALARS, name, arguments.len()).map(|template| Expr::Nested(Box::new(filled(template, arguments))))
}

/// The functions that are rewritten by a rule of their own, in [`super::rewrite`].
const OTHERS: [&str; 7] = ["rand", "printf", "json_array", "format", "struct_pack", "json_object", "list_aggregate"];

pub fn scalar_names() -> impl Iterator<Item = &'static str> {
    names(SCALARS).chain(RENAMED.map(|(name, _)| name)).chain(OTHERS)
}
