//! Finds out the separator of delimited text.

use super::numbers;
use std::{collections::HashMap, io::Read};

const LINES_TRIED: usize = 200;
const CANDIDATES: [u8; 4] = *b"|;\t,";

/// How well a separator splits the first lines. Earlier fields count first.
#[derive(Default, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    even_rows: usize,
    /// On a tie a rarer character wins, as commas are also found in text and numbers.
    is_rare: bool,
    width: usize,
}

pub(super) fn csv_reader<R: Read>(text: R, separator: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .buffer_capacity(1 << 16)
        .from_reader(text)
}

/// The separator that a first line such as Excel's `sep=;` names.
pub(super) fn declared(head: &str) -> Option<&str> {
    let declared = head.lines().next()?.trim_matches('"').strip_prefix("sep=")?;
    (declared.len() == 1).then_some(declared)
}

/// A line such as `-----  ----` or `|---|---|`, which is drawn under a header.
pub(super) fn is_rule(line: &str) -> bool {
    let is_drawn = line.chars().all(|character| "-=+|: \n".contains(character));
    is_drawn && (line.contains("---") || line.contains("==="))
}

/// The last of the first rows that has as many cells as most of them.
pub(super) fn usual_row(head: &str, separator: u8) -> csv::StringRecord {
    let mut rows = first_rows(head, separator);
    if head.contains("\\\"") {
        let unescaped_rows = first_rows(&head.replace("\\\\", "").replace("\\\"", ""), separator);
        if most_common_width(&unescaped_rows).0 > most_common_width(&rows).0 {
            rows = unescaped_rows;
        }
    }
    // The last row may be cut off.
    if rows.len() > 1 {
        rows.pop();
    }
    let (_, width) = most_common_width(&rows);
    rows.into_iter().rfind(|row| row.len() == width).unwrap_or_default()
}

/// Whether the separator is in the first row, or else in most rows, as it is under a title.
pub(super) fn splits_rows(head: &str, separator: u8) -> bool {
    let rows = first_rows(head, separator);
    let Some(first_row) = rows.iter().find(|row| !row.as_slice().starts_with('#')) else { return true };
    let (count, _) = most_common_width(&rows);
    // In aligned text, commas stand in numbers and names.
    let is_aligned = first_row.as_slice().trim().contains("  ") && separator == b',';
    first_row.len() > 1 || (count * 2 > rows.len() && !is_aligned)
}

fn first_rows(head: &str, separator: u8) -> Vec<csv::StringRecord> {
    csv_reader(head.as_bytes(), separator).into_records().take(LINES_TRIED).flatten().collect()
}

/// How many rows have the most common width above one cell, and that width.
fn most_common_width(rows: &[csv::StringRecord]) -> (usize, usize) {
    let mut rows_by_width: HashMap<usize, usize> = HashMap::new();
    for row in rows.iter().filter(|row| row.len() > 1) {
        *rows_by_width.entry(row.len()).or_default() += 1;
    }
    rows_by_width.into_iter().map(|(width, count)| (count, width)).max().unwrap_or_default()
}

/// The text with nothing in its quoted cells, whatever the separator, so that none is guessed from inside them.
fn without_quoted_text(head: &str) -> String {
    let is_edge = |byte: &u8| CANDIDATES.contains(byte) || *byte == b'\n';
    let bytes = head.as_bytes();
    let mut kept = String::new();
    let mut kept_up_to = 0;
    let mut opening = None;
    let mut quotes = memchr::memchr_iter(b'"', bytes);
    while let Some(at) = quotes.next() {
        match opening {
            None if at == 0 || is_edge(&bytes[at - 1]) => opening = Some(at),
            None => {}
            Some(_) if bytes.get(at + 1) == Some(&b'"') => drop(quotes.next()),
            Some(start) if bytes.get(at + 1).is_none_or(is_edge) => {
                kept.push_str(&head[kept_up_to..start]);
                kept.push('x');
                kept_up_to = at + 1;
                opening = None;
            }
            Some(_) => {}
        }
    }
    // A long cell may go on past the head.
    let end = opening.filter(|start| head.len() - start > 4096 && head[..*start].contains('\n')).unwrap_or(head.len());
    kept + &head[kept_up_to..end]
}

/// The separator that gives most lines the same number of cells.
pub(super) fn detect(head: &str, extension: &str) -> u8 {
    if is_one_column_of_numbers(head) {
        return b';';
    }
    let unquoted = without_quoted_text(head);
    let fits = CANDIDATES.map(|separator| (fit(&unquoted, separator, extension), separator));
    match fits.into_iter().max_by_key(|(fit, _)| *fit) {
        Some((fit, separator)) if fit.even_rows > 0 => separator,
        _ if extension == "tsv" => b'\t',
        _ => b',',
    }
}

/// Numbers such as 1,5 under a header without a comma.
fn is_one_column_of_numbers(head: &str) -> bool {
    let lines: Vec<&str> = head.lines().filter(|line| !line.trim().is_empty()).take(LINES_TRIED).collect();
    let [header, values @ ..] = &lines[..] else { return false };
    !header.contains([',', ';', '\t', '|'])
        && values.iter().any(|value| value.contains(','))
        && values.iter().all(|value| numbers::is_number(value.trim()))
}

fn fit(head: &str, separator: u8, extension: &str) -> Fit {
    let rows = first_rows(head, separator);
    let (count, width) = most_common_width(&rows);
    let splits_header = rows.first().is_some_and(|row| row.len() > 1);
    if count * 2 < rows.len() && !splits_header && (count < 2 || rows.len() > 40) {
        return Fit::default();
    }
    let has_stray_quote = |cell: &str| cell.ends_with('"') && cell.matches('"').count() == 1;
    let broken_rows = rows.iter().filter(|row| row.iter().any(has_stray_quote)).count();
    Fit {
        even_rows: (count + usize::from(splits_header)).saturating_sub(broken_rows),
        is_rare: separator == b'\t' || (separator == b';' && extension != "tsv"),
        width,
    }
}
