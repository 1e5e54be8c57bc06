//! Tells an error that came with status 200 from a table.

use crate::{functions::json, text};
use serde_json::value::RawValue;

/// A longer text is data, whatever it starts with.
const LONGEST_MESSAGE: usize = 8 << 10;
const MOST_LINES_OF_PROSE: usize = 5;
const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];
const ERROR_WORDS: &str = "error fatal exception traceback invalid unauthorized unauthorised forbidden denied \
    exceeded failed failure unavailable expired sorry maintenance timeout";

/// Cuts between words, so that half a key never slips past the blanking of whole ones.
pub(super) fn first_words(body: &[u8]) -> String {
    let text = String::from_utf8_lossy(body);
    let is_readable = |word: &&str| word.len() < 300 && !word.starts_with('<');
    let words: Vec<&str> = text.split_whitespace().take(40).filter(is_readable).collect();
    words.join(" ")
}

/// The reply's words, if it reports a failure and holds nothing else.
pub(super) fn in_json(document: &RawValue) -> Option<String> {
    if let Some(message) = json::as_text(document) {
        return Some(first_words(message.as_bytes()));
    }
    let members = json::as_object(document)?;
    let has_failed = members.iter().any(|(key, value)| reports_failure(key, value));
    let holds_data = |(key, value): (&String, &&RawValue)| {
        !json::is_envelope_key(key) && json::leaves(value).iter().any(|(_, leaf)| !json::is_blank(leaf))
    };
    (has_failed && !members.iter().any(holds_data)).then(|| first_words(document.get().as_bytes()))
}

/// For a reply that has errors beside its data, as GraphQL's may.
pub(super) fn note_on_errors(document: &RawValue) -> Option<String> {
    let members = json::as_object(document)?;
    let has_records = members.keys().any(|key| json::is_record_key(key));
    let (key, _) = members.iter().find(|(key, value)| reports_failure(key, value))?;
    has_records.then(|| format!("The reply reports a failure in \"{key}\", so the table may be incomplete."))
}

fn reports_failure(key: &str, value: &RawValue) -> bool {
    let written = value.get();
    match json::plain_key(key).as_str() {
        "error" | "errors" | "errormessage" => {
            // A number, or a column of them, is a measurement's error.
            let first = written.trim_start_matches(['[', ' ', '\n', '\r', '\t']);
            !json::is_blank(value) && first.starts_with(['"', '{', 't'])
        }
        "success" | "ok" => written == "false",
        "status" => json::as_text(value).is_some_and(|word| text::listed("error fail failed", &word.to_lowercase())),
        _ => false,
    }
}

/// The reply's words, if it is a few sentences and not rows. What is called CSV must also name an error.
pub(super) fn in_text(body: &[u8], is_called_csv: bool) -> Option<String> {
    let text = std::str::from_utf8(body).ok().filter(|text| text.len() <= LONGEST_MESSAGE)?;
    let lines: Vec<&str> = text.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    let first = *lines.first()?;
    // The reader has its own words for markup and for broken JSON.
    if first.starts_with(['<', '{']) || first.starts_with("[{") || text.contains('\0') || has_rows(&lines) {
        return None;
    }
    let word_count = first.split_whitespace().count();
    let is_sentence = word_count >= 4 || first.ends_with(['.', '!', ':']);
    let is_heading = word_count == 1 && first.contains(['_', ',', ';', '|']);
    let names_an_error = !is_heading && text::words(first).iter().any(|word| text::listed(ERROR_WORDS, word));
    let is_prose = |line: &&str| line.contains(' ');
    let is_all_prose = lines.len() <= MOST_LINES_OF_PROSE && is_sentence && lines.iter().all(is_prose);
    let is_lone_phrase = lines.len() == 1 && word_count > 1 && !first.contains(SEPARATORS);
    (names_an_error || (!is_called_csv && (is_all_prose || is_lone_phrase))).then(|| first_words(body))
}

/// Whether two lines in a row split alike, or one after the first is mostly figures.
fn has_rows(lines: &[&str]) -> bool {
    let splits_alike = |pair: &[&str]| {
        let is_sentence = pair[0].ends_with(['.', '!']);
        SEPARATORS.iter().any(|separator| {
            let count = pair[0].matches(*separator).count();
            !is_sentence && count > 0 && count == pair[1].matches(*separator).count()
        })
    };
    lines.windows(2).any(splits_alike) || lines.iter().skip(1).any(|line| is_mostly_figures(line))
}

fn is_mostly_figures(line: &str) -> bool {
    let cells: Vec<&str> = line.split([' ', ',', ';', '\t', '|']).filter(|cell| !cell.is_empty()).collect();
    let figures = cells.iter().filter(|cell| cell.parse::<f64>().is_ok()).count();
    // "Code: 401" is no row.
    figures * 2 >= cells.len() && !line.contains(": ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_sentences_are_a_message() {
        for text in [
            "Error: invalid API key",
            "Rate limit exceeded.\nPlease try again later.\n",
            "ERROR\nThe key has expired",
            "Sorry, the service is down.\nPlease, try later.",
            "Error: bad request\nCode: 400\nId: a81",
            "No data was found for this query\nTry another date",
            "Too many requests",
        ] {
            assert!(in_text(text.as_bytes(), false).is_some(), "{text}");
        }
    }

    #[test]
    fn rows_are_no_message() {
        for text in [
            "error,count\ntimeout,3\n",
            "error\n0.1\n0.2\n",
            "error_kind\ntimeout\n",
            "town\nOslo\nSan Juan\n",
            "first name, last name\nAda, Lovelace\n",
            "Sales by region, in dollars.\nregion;total\nnorth;3\n",
            "year month mean temperature\n2020 1 3.5\n",
            "id,name\n",
        ] {
            assert_eq!(in_text(text.as_bytes(), false), None, "{text}");
        }
    }

    #[test]
    fn csv_may_be_one_column_of_phrases() {
        assert_eq!(in_text(b"name of the town\nSan Juan\n", true), None);
    }

    #[test]
    fn an_envelope_with_only_an_error_is_a_message() {
        for text in [
            r#"{"error": "bad key"}"#,
            r#"{"errors": [{"message": "no"}], "data": {"items": null}}"#,
            r#"{"success": false, "message": "no"}"#,
            r#"{"status": "ERROR", "results": []}"#,
        ] {
            assert!(in_json(json::parse(text.as_bytes()).unwrap()).is_some(), "{text}");
        }
    }

    #[test]
    fn a_record_may_have_an_error_of_its_own() {
        for text in [r#"{"job": 7, "error": "boom"}"#, r#"{"error": [0.1, 0.2]}"#, r#"{"error": null, "data": [1]}"#] {
            assert_eq!(in_json(json::parse(text.as_bytes()).unwrap()), None, "{text}");
        }
    }
}
