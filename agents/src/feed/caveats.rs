//! Says each note and warning of an answer once, however many of its results have it.

use super::ResultRecord;
use regex::Regex;
use std::sync::LazyLock;

/// Other marks, such as `-` or `?`, may have meant something else, so their note stays.
static READ_AS_MISSING: LazyLock<Option<Regex>> = LazyLock::new(|| {
    Regex::new(r#"^Column "(?<column>.*)": (?<count>[0-9,]+) values? read as missing \((?i:NA|N/A|null)\)\.$"#).ok()
});

/// Whether two caveats say the same. One may have a result's or a table's name before it, as `In by_month: …` does.
pub fn is_same_caveat(first: &str, second: &str) -> bool {
    let is_named_form = |long: &str, short: &str| long.strip_suffix(short).is_some_and(|name| name.ends_with(": "));
    first == second || is_named_form(first, second) || is_named_form(second, first)
}

/// Keeps the caveats that were not said yet, and adds them to `said`.
pub(crate) fn keep_new_caveats(caveats: &mut Vec<String>, said: &mut Vec<String>) {
    caveats.retain(|caveat| {
        let is_new = !said.iter().any(|earlier| is_same_caveat(earlier, caveat));
        if is_new {
            said.push(caveat.clone());
        }
        is_new
    });
}

/// Whether a file's note on a column's plainly missing values only repeats a note on the rows that were skipped.
#[doc(hidden)]
pub fn repeats_skipped_rows(note: &str, said: &[String]) -> bool {
    let Some(captures) = READ_AS_MISSING.as_ref().and_then(|pattern| pattern.captures(note)) else { return false };
    let start = format!("Skipped {} of ", &captures["count"]);
    let end = format!("in which {} is missing.", &captures["column"]);
    said.iter().any(|earlier| earlier.starts_with(&start) && earlier.ends_with(&end))
}

/// For results that are shown together: each caveat stays only on the first result that has it.
pub fn with_each_caveat_once(mut results: Vec<ResultRecord>) -> Vec<ResultRecord> {
    let mut said = Vec::new();
    for result in &mut results {
        keep_new_caveats(&mut result.warnings, &mut said);
        keep_new_caveats(&mut result.notes, &mut said);
    }
    results
}

#[cfg(test)]
mod tests {
    use super::*;

    fn notes_left(notes: [&str; 2]) -> Vec<Vec<String>> {
        let results = notes.map(|note| ResultRecord { notes: vec![note.into()], ..ResultRecord::default() });
        with_each_caveat_once(results.into()).into_iter().map(|result| result.notes).collect()
    }

    #[test]
    fn an_inherited_note_repeats_the_one_that_it_came_from() {
        assert_eq!(notes_left(["Skipped 2 rows.", "In fees: Skipped 2 rows."]), [vec!["Skipped 2 rows."], vec![]]);
    }

    #[test]
    fn like_notes_on_two_tables_both_stay() {
        let notes = ["orders: Skipped 2 rows.", "staff: Skipped 2 rows."];
        assert_eq!(notes_left(notes), [[notes[0]], [notes[1]]]);
    }
}
