//! Whether a result holds the expected rows.

use serde_json::Value;

pub(super) type Rows = Vec<Vec<Value>>;

/// Numbers agree to 1 part in 100,000, and a time at midnight is its date.
fn same(a: &Value, b: &Value) -> bool {
    let moment = |text: &str| match text.get(..10).is_some_and(|date| date.parse::<chrono::NaiveDate>().is_ok()) {
        true => text
            .replacen(' ', "T", 1)
            .trim_end_matches("+00:00")
            .trim_end_matches('Z')
            .trim_end_matches("T00:00:00")
            .to_string(),
        false => text.to_string(),
    };
    match (a, b) {
        (Value::String(a), Value::String(b)) => moment(a) == moment(b),
        (Value::Number(a), Value::Number(b)) if a.is_f64() || b.is_f64() => {
            a.as_f64().zip(b.as_f64()).is_some_and(|(a, b)| (a - b).abs() <= 1e-5 * a.abs().max(b.abs()) + 1e-9)
        }
        _ => a == b,
    }
}

fn same_rows(mut got: Rows, mut expected: Rows, ordered: bool) -> bool {
    let key = |row: &Vec<Value>| {
        row.iter()
            .map(|cell| cell.as_f64().map_or_else(|| cell.to_string(), |number| format!("{number:.4e}")))
            .collect::<Vec<_>>()
    };
    if !ordered {
        got.sort_by_cached_key(key);
        expected.sort_by_cached_key(key);
    }
    got.iter().flatten().zip(expected.iter().flatten()).all(|(a, b)| same(a, b))
}

/// The expected columns may come in any order, and among others: a question seldom says which to show.
pub(super) fn holds(got: &Rows, expected: &Rows, ordered: bool) -> bool {
    got.len() == expected.len() && (expected.is_empty() || extend(got, expected, ordered, &[], &mut 2000))
}

fn extend(got: &Rows, expected: &Rows, ordered: bool, chosen: &[usize], tries: &mut usize) -> bool {
    let picked: Rows = got.iter().map(|row| chosen.iter().map(|column| row[*column].clone()).collect()).collect();
    if *tries == 0
        || !same_rows(
            picked,
            expected.iter().map(|row| row.iter().take(chosen.len()).cloned().collect()).collect(),
            ordered,
        )
    {
        return false;
    }
    *tries -= usize::from(chosen.len() > 1);
    chosen.len() == expected[0].len()
        || (0..got[0].len())
            .any(|next| !chosen.contains(&next) && extend(got, expected, ordered, &[chosen, &[next]].concat(), tries))
}

#[cfg(test)]
mod tests {
    use serde_json::{from_value, json};

    #[test]
    fn extra_columns_are_allowed_but_not_mixed_up_rows() {
        let expected = from_value(json!([["a", 1.0], ["b", 2]])).unwrap();
        for (got, ordered, right) in [
            (json!([[2, "x", "b"], [1.000001, "x", "a"]]), false, true),
            (json!([["b", 2], ["a", 1]]), true, false),
            (json!([["a", 2], ["b", 1]]), false, false),
            (json!([["a"], ["b"]]), false, false),
            (json!([["a", 1]]), false, false),
        ] {
            assert_eq!(super::holds(&from_value(got.clone()).unwrap(), &expected, ordered), right, "{got}");
        }
    }
}
