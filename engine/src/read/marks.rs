//! The marks that statisticians put in place of a figure, or beside one.

/// Signs that mean the same however often they are repeated, as in `**`, `...` and Excel's `#####`.
const REPEATED_SIGNS: &str = "*:.-–—−‐…†‡·_/~#?";
/// Errors that do not end in `!`, in several languages.
const SPREADSHEET_ERRORS: [&str; 5] = ["#name?", "#n/d", "#nv", "#n/b", "#error"];
const WITHHELD_CODES: [&str; 14] =
    ["(D)", "(S)", "(X)", "(Z)", "(H)", "(B)", "(U)", "[x]", "[c]", "[z]", "[u]", "[w]", "[k]", "[low]"];
/// These are compared in any letter case, and with or without brackets.
const WITHHELD_WORDS: [&str; 35] = [
    "inf",
    "infinity",
    "none",
    "null",
    "nil",
    "nan",
    "nat",
    "missing",
    "n.a",
    "na",
    "n/a",
    "n.a.",
    "n. a.",
    "np",
    "n.p.",
    "n/p",
    "nd",
    "n.d.",
    "n/d",
    "n.s.",
    "nya",
    "n.y.a.",
    "k.a.",
    "k. a.",
    "s/o",
    "s.o.",
    "s/d",
    "supp",
    "suppressed",
    "withheld",
    "redacted",
    "confidential",
    "no data",
    "not available",
    "not applicable",
];
/// For each first letter, the lengths of those words as bits, so that most text is passed over at once.
const WORD_LENGTHS: [u32; 26] = word_lengths();
/// The length of the longest mark, in bytes.
const LONGEST: usize = 16;
const FOOTNOTE_SIGNS: [char; 5] = ['*', '†', '‡', '§', '^'];
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾ᵃᵇᶜᵈᵉᶠᵖʳ";
/// Eurostat's flags, such as `b` for a break in the series.
const FLAG_LETTERS: &str = "bcdefprsu";

/// How clearly a mark beside a figure is a footnote, and no part of a label such as `12 b` or `1(a)`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Footnote {
    Clear,
    Possible,
}

const fn word_lengths() -> [u32; 26] {
    let mut lengths = [0; 26];
    let mut index = 0;
    while index < WITHHELD_WORDS.len() {
        let word = WITHHELD_WORDS[index].as_bytes();
        lengths[(word[0] - b'a') as usize] |= 1 << word.len();
        index += 1;
    }
    lengths
}

/// Whether the cell says that a figure is withheld or unknown.
#[inline]
pub(super) fn is_withheld(cell: &str) -> bool {
    match cell.as_bytes().first() {
        // MySQL's date for none.
        Some(b'0') => cell == "0000-00-00" || cell == "0000-00-00 00:00:00",
        _ if cell.len() > LONGEST => false,
        None | Some(b'1'..=b'9') => false,
        Some(letter) if letter.is_ascii_alphabetic() => is_withheld_word(cell),
        Some(_) => is_withheld_sign(cell),
    }
}

#[inline]
fn is_withheld_word(text: &str) -> bool {
    let Some(letter @ b'a'..=b'z') = text.as_bytes().first().map(u8::to_ascii_lowercase) else { return false };
    let has_such_a_word = WORD_LENGTHS[usize::from(letter - b'a')] & (1 << text.len()) != 0;
    has_such_a_word && WITHHELD_WORDS.iter().any(|word| word.eq_ignore_ascii_case(text))
}

fn is_withheld_sign(cell: &str) -> bool {
    if let Some(inner) = in_brackets(cell) {
        return WITHHELD_CODES.contains(&cell) || is_run_of_signs(inner) || is_withheld_word(inner);
    }
    // Eurostat says why a figure is missing, as in `: c`.
    let is_flagged_colon = cell.strip_prefix(':').is_some_and(|flags| is_few_letters(flags.trim_start()));
    let is_error = || cell.ends_with('!') || SPREADSHEET_ERRORS.iter().any(|error| error.eq_ignore_ascii_case(cell));
    let is_infinite = || cell.eq_ignore_ascii_case("-inf") || cell.eq_ignore_ascii_case("-infinity");
    is_flagged_colon || is_run_of_signs(cell) || (cell.starts_with('#') && is_error()) || is_infinite()
}

/// A lone `#` heads a column of row numbers.
fn is_run_of_signs(text: &str) -> bool {
    let is_sign = |character: char| REPEATED_SIGNS.contains(character) || character == ' ';
    !text.is_empty() && text != "#" && text.chars().all(is_sign)
}

/// Marks such as `x`, `(c)` and `<5`, which are values of their own among grades, ages or chromosomes.
pub(super) fn may_be_withheld(cell: &str) -> bool {
    if let Some(limit) = cell.strip_prefix(['<', '≤']) {
        let limit = limit.trim_start_matches(['=', ' ']);
        let is_figure = limit.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.' || byte == b',');
        return is_figure && !limit.is_empty();
    }
    let is_letter_code = cell.len() == 1 && "xXcCDSFWNZzsu#".contains(cell);
    is_letter_code || in_brackets(cell).is_some_and(is_few_letters)
}

fn in_brackets(text: &str) -> Option<&str> {
    let round = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    round.or_else(|| text.strip_prefix('[')?.strip_suffix(']'))
}

fn is_few_letters(text: &str) -> bool {
    (1..=3).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_alphabetic())
}

/// The figure in `6806*`, `123 r`, `12 [note 3]` or `*45`.
pub(super) fn without_footnote(cell: &str) -> Option<(&str, Footnote)> {
    let Some((mut figure, mut footnote)) = without_last_mark(cell) else { return without_first_mark(cell) };
    if let Some((shorter, second)) = without_last_mark(figure) {
        figure = shorter;
        if second == Footnote::Possible {
            footnote = second;
        }
    }
    Some((figure, footnote))
}

fn without_last_mark(cell: &str) -> Option<(&str, Footnote)> {
    let unsigned = cell.trim_end_matches(FOOTNOTE_SIGNS);
    if unsigned.len() < cell.len() {
        // More stars than that hide digits, as in 4111****.
        let is_footnote = cell[unsigned.len()..].chars().count() <= 3;
        return is_footnote.then_some((unsigned.trim_end(), Footnote::Clear));
    }
    // The Met Office's mark, and the numbered notes of American tables: 12 1/.
    if let Some(figure) = cell.strip_suffix('#') {
        return Some((figure.trim_end(), Footnote::Possible));
    }
    if let Some((figure, mark)) = cell.strip_suffix('/').and_then(|rest| rest.rsplit_once(' ')) {
        return is_note_name(mark).then_some((figure.trim_end(), Footnote::Clear));
    }
    let lowered = cell.trim_end_matches(|character| SUPERSCRIPTS.contains(character));
    if lowered.len() < cell.len() {
        return Some((lowered.trim_end(), Footnote::Possible));
    }
    if let Some((figure, mark)) = cell.strip_suffix(']').and_then(|rest| rest.rsplit_once('[')) {
        return is_note_name(mark).then_some((figure.trim_end(), Footnote::Clear));
    }
    if let Some((figure, mark)) = cell.strip_suffix(')').and_then(|rest| rest.rsplit_once('(')) {
        let footnote = if is_revision(mark) { Footnote::Clear } else { Footnote::Possible };
        let is_mark = mark.len() == 1 && is_few_letters(mark);
        return is_mark.then_some((figure.trim_end(), footnote));
    }
    without_flag(cell)
}

/// `r`, `12` or `note 3`.
fn is_note_name(mark: &str) -> bool {
    let number = mark.trim_start_matches("note ").trim_start_matches("Note ");
    is_few_letters(mark) || (number.len() <= 2 && number.parse::<u8>().is_ok())
}

/// Revised, provisional or estimated.
fn is_revision(flag: &str) -> bool {
    matches!(flag, "r" | "p" | "e" | "R" | "P" | "E")
}

fn without_flag(cell: &str) -> Option<(&str, Footnote)> {
    let before = cell.trim_end_matches(|character: char| character.is_ascii_alphabetic());
    let flag = &cell[before.len()..];
    let figure = before.trim_end();
    if figure.len() == before.len() {
        // 720p is a name, and 12.5p a provisional figure.
        return (is_revision(flag) && figure.contains(['.', ','])).then_some((figure, Footnote::Possible));
    }
    if is_revision(flag) {
        return Some((figure, Footnote::Clear));
    }
    let are_flags = is_few_letters(flag) && flag.chars().all(|letter| FLAG_LETTERS.contains(letter));
    let is_word = matches!(flag, "sec" | "pcs" | "pc" | "per" | "cc" | "db" | "bps" | "fps" | "cup");
    (are_flags && !is_word).then_some((figure, Footnote::Possible))
}

fn without_first_mark(cell: &str) -> Option<(&str, Footnote)> {
    let unsigned = cell.trim_start_matches(FOOTNOTE_SIGNS);
    if unsigned.len() < cell.len() {
        let signs = cell.chars().count() - unsigned.chars().count();
        return (signs <= 2).then_some((unsigned.trim_start(), Footnote::Possible));
    }
    let (mark, figure) = cell.split_at_checked(3)?;
    let is_mark = in_brackets(mark).is_some_and(is_few_letters);
    is_mark.then_some((figure.trim_start(), Footnote::Possible))
}
