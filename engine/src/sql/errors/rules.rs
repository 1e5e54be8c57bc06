//! DataFusion's and Arrow's messages, and ours for each. The first rule that matches is used.
//!
//! In a pattern, `<left>` and the like stand for any text. `<left>`, `<right>` and `<type>` are types, and `<value>` is
//! the query's or a cell's own text. Only the wording of an error is chosen here, and never what is done about it.

pub(super) const RULES: &[(&str, &str)] = &[
    // Values
    ("Cannot cast string '<value>' to value of <type> type", NOT_A_VALUE),
    ("Cannot cast value '<value>' to value of <type> type", NOT_A_VALUE),
    ("Error parsing timestamp from '<value>': ", "'<value>' is not a timestamp. Write it like '2024-03-31 14:30:00'."),
    ("Invalid input syntax for type interval: \"<value>\"", "'<value>' is not an interval. Write it like '2 days'."),
    ("Can't cast value <value> to type <type>$", "<value> is out of range for <type>."),
    (
        "argument error: <value> is too <name> to store in a Decimal",
        "<value> has too many digits for its numeric type. Allow more, as in numeric(20, 2).",
    ),
    ("Divide by zero", "The remainder of a division by zero is undefined. Write x % nullif(y, 0)."),
    ("Unable to parse date from <value>$", "There is no date with the year, month and day <value>."),
    ("negative count not allowed", "The length of a substring cannot be negative."),
    ("field position must not be zero", "The position in split_part counts from 1, or back from -1."),
    ("regex parse error:<name>error: <value>$", "A regular expression cannot be used: <value>."),
    ("Percentile value must be between", "A percentile is a share from 0 to 1, such as 0.95."),
    (
        "Date part '<value>' not supported",
        "'<value>' is not a part of a date. Choose from year, month, week, day, dow…",
    ),
    ("does not support: <type>$", "A value of the type <type> has no such part."),
    ("Unsupported date_trunc granularity: '<value>'", "'<value>' is not a unit. Choose from year, month, week, day…"),
    // Types
    ("Unsupported CAST from <left> to <right>$", "<left> cannot be cast to <right>."),
    ("Casting from <left> to <right> not supported", "<left> cannot be cast to <right>."),
    ("Cannot automatically convert <type> to Boolean", NOT_A_CONDITION),
    ("Cannot automatically convert <left> to <right>$", "<left> is given where <right> is needed."),
    ("non-boolean predicate <name> returning <type>$", NOT_A_CONDITION),
    ("Join condition must be boolean type, but got <type>$", NOT_A_CONDITION),
    ("requires a boolean expression, got <type>$", NOT_A_CONDITION),
    ("Unary operator '<name>' only supports", "The sign <name> goes only before a number or an interval."),
    ("Can not find compatible types to compare <left> with <right>$", "IN cannot compare <left> with <right>."),
    ("expr type <left> can't cast to <right> in InSubquery", "IN cannot compare <left> with <right>."),
    ("Failed to coerce types <left> and <right> in BETWEEN", "BETWEEN cannot compare <left> with <right>."),
    (
        "common type to coerce <left> and <right> in <name> expression",
        "<name> takes text, and was given <left>. Cast it to text.",
    ),
    (
        "Failed to coerce then (<left>) and else (<right>) to common",
        "The branches of CASE give <left> and <right>. Cast them to one type.",
    ),
    (
        "Previous inputs were of type <left>, but got incompatible type <right> on column '<name>'",
        "The column \"<name>\" is <left> in one half of the query and <right> in the other. Cast them to one type.",
    ),
    (
        "Inconsistent data type across values list<name>Was <left> but found <right>$",
        "VALUES mixes <left> and <right> in a column.",
    ),
    (
        "Cannot access field<name>type <type> is not",
        "A value of the type <type> has no fields. For JSON, write x ->> 'a'.",
    ),
    ("unnest() can only be applied", "unnest takes an array. To split text, write unnest(string_to_array(x, ','))."),
    (
        "Unsupported SQL type <value>$",
        "There is no type <value> here. Choose from text, integer, numeric, date, timestamp…",
    ),
    ("should satisfy `0 < precision", "A numeric has from 1 to 76 digits, and no more decimals than digits."),
    // Grouping
    (
        "Column in <value> must be in GROUP BY<rest>column \"<name>\" must appear",
        "\"<name>\" in <value> must be in GROUP BY, or inside an aggregate such as max(<name>).",
    ),
    (
        "For SELECT DISTINCT, ORDER BY expressions <name> must appear",
        "With SELECT DISTINCT, ORDER BY can use only what is selected. Select <name> too, or use GROUP BY.",
    ),
    ("Aggregate functions are not allowed in the WHERE", "WHERE cannot hold an aggregate. Put that test in HAVING."),
    (
        "Window function calls are not allowed in <name>:",
        "<name> cannot hold a call with OVER. Compute it in a subquery, and use its column.",
    ),
    (
        "Aggregate function calls cannot <rest> is nested inside",
        "An aggregate cannot hold another one, or a call with OVER. Compute the inner one in a subquery.",
    ),
    ("is not supported in this position. Aggregate", "An aggregate can stand only in SELECT, HAVING and ORDER BY."),
    (
        "Schema contains duplicate <rest> field name <name>$",
        "<name> is there twice. Give each table and column a name of its own, and keep aggregates out of GROUP BY.",
    ),
    ("Cannot find column with position <value> in SELECT", "GROUP BY <value> names a column that is not selected."),
    ("Order by column out of bounds, specified: <value>,", "ORDER BY <value> names a column that is not selected."),
    (
        "OVER and WITHIN GROUP clause cannot",
        "WITHIN GROUP takes no OVER. Write median(x) OVER (…), or use GROUP BY in a subquery and join that.",
    ),
    (
        "WITHIN GROUP is only supported",
        "Only mode and the percentiles take WITHIN GROUP. Put ORDER BY in the brackets.",
    ),
    (
        "can not be used as a sliding accumulator",
        "This aggregate needs a frame that starts at UNBOUNDED PRECEDING. array_agg takes any frame.",
    ),
    ("There is only support Literal types", "The offset of lag, lead, ntile or nth_value must be a constant."),
    ("string_agg delimiter must be", "The separator of string_agg must be quoted text, such as ', '."),
    ("SUM not supported for", "sum takes a column of numbers. To count rows, write count(*)."),
    // Shapes
    (
        "Scalar subquery returned more than one row",
        "A subquery that stands for one value gave several rows. Use an aggregate, LIMIT 1 or IN.",
    ),
    ("Too many columns! The subquery", "A subquery that stands for a value, or follows IN, must select one column."),
    ("Source table contains <name> columns but only <value> names", "<value> names are given for <name> columns."),
    ("Inconsistent data length across values list", "Each row of VALUES must have the same number of values."),
    (
        "queries have different number of columns",
        "Both halves of UNION, EXCEPT or INTERSECT need the same number of columns.",
    ),
    ("Expected <name> to be an integer or null", "<name> takes a whole number."),
    ("Placeholder '<value>' was not provided", "<value> is a placeholder. Write the value in its place."),
    // Other dialects
    ("^TOP$", "TOP is not supported. Write LIMIT at the end of the query."),
    ("Operator DIV is not", "For a whole quotient, write div(a, b)."),
    ("sqltorel: RLike", "Dialects read REGEXP and RLIKE differently. Write x ~ 'pattern', or ~* to ignore case."),
    ("sqltorel: Convert", "CONVERT is not supported. Write CAST(x AS type), or to_char(x, 'YYYY-MM-DD')."),
    ("sqltorel: IsJson", "IS JSON is not supported. Write json_valid(x)."),
    ("sqltorel: ", "An expression has a form that is not supported. Write it as PostgreSQL's manual does."),
    ("Unsupported binary operator", UNKNOWN_OPERATOR),
    ("Unsupported SQL unary operator", UNKNOWN_OPERATOR),
    ("perator <rest> is not supported in the physical", UNKNOWN_OPERATOR),
    ("Operator <value> is not yet supported", "The operator <value> is not supported."),
];

const NOT_A_VALUE: &str = "'<value>' is not a value of the type <type>.";
const NOT_A_CONDITION: &str = "A condition must be true or false, and one is <type>. Compare it, as in x <> 0.";
const UNKNOWN_OPERATOR: &str = "An operator of the query is not supported. Write a function in its place.";
