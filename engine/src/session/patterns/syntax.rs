//! Turns PostgreSQL's regular expressions into those of the `regex` crate.

use crate::{Error, Result, refuse, text::clip};
use regex::{Regex, RegexBuilder};

/// Compiling takes hundreds of bytes for each of a pattern's, and cannot be stopped.
const LONGEST_PATTERN: usize = 100_000;

/// The crate's classes of these names hold only ASCII.
const CLASSES: [(&str, &str); 6] = [
    ("[:alpha:]", r"\p{Alphabetic}"),
    ("[:alnum:]", r"\p{Alphabetic}0-9"),
    ("[:upper:]", r"\p{Uppercase}"),
    ("[:lower:]", r"\p{Lowercase}"),
    ("[:space:]", r"\s"),
    ("[:word:]", r"\w"),
];

/// `flags` are PostgreSQL's letters. `g` is left to the caller.
pub(in crate::session) fn compile(pattern: &str, flags: &str) -> Result<Regex> {
    check_length(pattern)?;
    let mut options = Options { dot_matches_newline: true, ..Options::default() };
    for flag in flags.chars() {
        options.set(flag)?;
    }
    let source = if options.is_literal { regex::escape(pattern) } else { translate(pattern) };
    let mut builder = RegexBuilder::new(&source);
    builder.case_insensitive(options.ignores_case).ignore_whitespace(options.ignores_spaces);
    builder.dot_matches_new_line(options.dot_matches_newline).multi_line(options.anchors_at_newline);
    builder.build().map_err(|cause| invalid(pattern, &cause))
}

/// The pattern for DataFusion's `~`, which sets no options.
pub(in crate::session) fn operator_source(pattern: &str) -> Result<String> {
    check_length(pattern)?;
    let source = translate(pattern);
    // Without a flag, a plain pattern can become a quicker LIKE.
    Ok(if source.contains('.') { format!("(?s){source}") } else { source })
}

fn check_length(pattern: &str) -> Result<()> {
    if pattern.len() > LONGEST_PATTERN {
        refuse!("A regular expression may have {LONGEST_PATTERN} bytes.");
    }
    Ok(())
}

#[derive(Default)]
struct Options {
    ignores_case: bool,
    ignores_spaces: bool,
    is_literal: bool,
    dot_matches_newline: bool,
    anchors_at_newline: bool,
}

impl Options {
    fn set(&mut self, flag: char) -> Result<()> {
        match flag {
            'g' => {}
            'i' | 'c' => self.ignores_case = flag == 'i',
            'x' | 't' => self.ignores_spaces = flag == 'x',
            'q' => self.is_literal = true,
            'n' | 'm' | 'p' | 's' | 'w' => {
                self.dot_matches_newline = matches!(flag, 's' | 'w');
                self.anchors_at_newline = matches!(flag, 'n' | 'm' | 'w');
            }
            _ => refuse!("'{flag}' is not a flag of a regular expression. Choose from g, i, n, s and x."),
        }
        Ok(())
    }
}

fn invalid(pattern: &str, cause: &regex::Error) -> Error {
    let explanation = cause.to_string();
    let reason = explanation.rsplit("error: ").next().unwrap_or_default().trim_end_matches('.');
    Error::new(format!("The regular expression '{}' cannot be used: {reason}.", clip(pattern, 60)))
}

fn translate(pattern: &str) -> String {
    let pattern = longest_words_first(pattern).replace("[[:<:]]", r"\m").replace("[[:>:]]", r"\M");
    let mut source = String::new();
    let mut characters = pattern.chars();
    while let Some(character) = characters.next() {
        match character {
            '\\' => source += &escape(characters.next()),
            '[' => characters = translate_class(characters.as_str(), &mut source).chars(),
            // Only a count makes a brace special.
            '{' if !characters.as_str().starts_with(|next: char| next.is_ascii_digit())
                && !ends_in_property(&source) =>
            {
                source += r"\{";
            }
            other => source.push(other),
        }
    }
    source
}

/// Of `Mr|Mrs` PostgreSQL takes the longest that matches, and the crate the first. So plain words are sorted.
fn longest_words_first(pattern: &str) -> String {
    if !pattern.contains('|') {
        return pattern.into();
    }
    let mut ordered = String::new();
    let mut opens_group = true;
    for stretch in pattern.split_inclusive(['(', ')']) {
        let inner = stretch.trim_end_matches(')');
        let words = inner.strip_prefix("?:").unwrap_or(inner);
        let is_plain = words.chars().all(|character| character.is_alphanumeric() || " |_".contains(character));
        if opens_group && is_plain {
            let mut choices: Vec<&str> = words.split('|').collect();
            choices.sort_by_key(|choice| std::cmp::Reverse(choice.len()));
            ordered.extend([&inner[..inner.len() - words.len()], &choices.join("|"), &stretch[inner.len()..]]);
        } else {
            ordered += stretch;
        }
        opens_group = stretch.ends_with('(') && !stretch.ends_with("\\(");
    }
    ordered
}

fn ends_in_property(source: &str) -> bool {
    [r"\p", r"\P", r"\x"].iter().any(|ending| source.ends_with(ending))
}

fn escape(escaped: Option<char>) -> String {
    match escaped {
        Some('m') => r"\b{start}".into(),
        Some('M') => r"\b{end}".into(),
        Some('y') => r"\b".into(),
        Some('Y') => r"\B".into(),
        Some('Z') => r"\z".into(),
        Some(' ') => r"\x20".into(),
        Some(letter) if letter.is_ascii_alphanumeric() => format!("\\{letter}"),
        Some(other) => regex::escape(&other.to_string()),
        None => "\\".into(),
    }
}

/// Writes the class whose opening bracket came just before `text`, and gives what follows the class.
fn translate_class<'a>(text: &'a str, source: &mut String) -> &'a str {
    let mut rest = text.strip_prefix('^').unwrap_or(text);
    *source += if text.starts_with('^') { "[^" } else { "[" };
    let mut is_first = true;
    loop {
        if rest.starts_with("[:")
            && let Some(end) = rest.find(":]")
        {
            let (name, after) = rest.split_at(end + 2);
            *source += CLASSES.iter().find(|(known, _)| *known == name).map_or(name, |(_, members)| members);
            rest = after;
        } else {
            let mut characters = rest.chars();
            match characters.next() {
                None => return "",
                Some(']') if !is_first => {
                    source.push(']');
                    return characters.as_str();
                }
                Some('\\') => *source += &escape(characters.next()),
                // The crate would read these as operations on sets.
                Some(special @ ('[' | ']' | '&' | '~')) => *source += &format!("\\{special}"),
                Some(other) => source.push(other),
            }
            rest = characters.as_str();
        }
        is_first = false;
    }
}
