//! Choosing and comparing names.

use candela_engine::text;

const COLOURS: &str = "aqua black blue brown coral crimson cyan darkblue darkgreen darkorange darkred firebrick \
    forestgreen gold gray green grey indigo lightblue lightgreen lime magenta maroon navy olive orange orchid pink \
    purple red royalblue salmon seagreen silver skyblue steelblue tan teal tomato turquoise violet white yellow";

/// `wanted`, or else the first of `wanted_2`, `wanted_3` and so on that is not taken.
pub(crate) fn first_free(wanted: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut name = wanted.to_string();
    let mut number = 1;
    while is_taken(&name) {
        number += 1;
        name = format!("{wanted}_{number}");
    }
    name
}

/// A spec may write a column's name in any letter case.
pub(crate) fn is_same_column(first: &str, second: &str) -> bool {
    first.to_lowercase() == second.to_lowercase()
}

pub(crate) fn is_css_colour(name: &str) -> bool {
    name.starts_with('#') || name.contains('(') || text::listed(COLOURS, &name.to_lowercase())
}
