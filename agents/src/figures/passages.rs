//! Divides a text into paragraphs, sentences and clauses. A clause says one thing about the rows that it names.

use super::prose::{Prose, Span};

/// These open a clause about something else.
const CONTRASTS: &str = "from than vs versus against compared unlike while whereas but although though because \
    above below over under behind ahead followed";
const RANKS: &str = "highest lowest most least largest smallest biggest fewest leads led";
const ABBREVIATIONS: &str = "vs approx ca inc ltd co corp no st mr mrs ms dr";

/// The passages around a figure.
#[derive(Clone)]
pub(super) struct Passages {
    pub clause: Span,
    pub sentence: Span,
    pub paragraph: Span,
}

/// The position at which each passage starts.
pub(super) struct Outline {
    clauses: Vec<usize>,
    sentences: Vec<usize>,
    paragraphs: Vec<usize>,
    word_count: usize,
}

/// What a word is part of.
#[derive(Clone, Copy, Default)]
struct Role {
    is_amount: bool,
    starts_label: bool,
    ends_label: bool,
    /// Inside "5,076" or "St. Louis", where no passage ends.
    continues_previous: bool,
}

impl Outline {
    pub fn new(prose: &Prose<'_>, amounts: &[Span], labels: &[Span]) -> Self {
        let word_count = prose.words.len();
        let roles = roles(word_count, amounts, labels);
        let mut outline = Self { clauses: vec![0], sentences: vec![0], paragraphs: vec![0], word_count };
        let mut clause_start = 0;
        for position in 1..word_count {
            if roles[position].continues_previous {
                continue;
            }
            let line_breaks = prose.gap_before(position).matches('\n').count();
            if line_breaks > 1 {
                outline.paragraphs.push(position);
            }
            let starts_sentence = line_breaks > 0 || follows_full_stop(prose, position);
            if starts_sentence {
                outline.sentences.push(position);
            }
            if starts_sentence || ends_clause(prose, &roles, clause_start..position) {
                outline.clauses.push(position);
                clause_start = position;
            }
        }
        outline
    }

    pub fn around(&self, position: usize) -> Passages {
        let enclosing = |starts: &[usize]| {
            let next = starts.partition_point(|start| *start <= position);
            starts[next - 1]..starts.get(next).copied().unwrap_or(self.word_count)
        };
        Passages {
            clause: enclosing(&self.clauses),
            sentence: enclosing(&self.sentences),
            paragraph: enclosing(&self.paragraphs),
        }
    }
}

fn roles(word_count: usize, amounts: &[Span], labels: &[Span]) -> Vec<Role> {
    let mut roles = vec![Role::default(); word_count];
    for span in amounts {
        roles[span.start].is_amount = true;
    }
    for span in labels {
        roles[span.start].starts_label = true;
        roles[span.end - 1].ends_label = true;
    }
    for span in amounts.iter().chain(labels) {
        for role in &mut roles[span.start + 1..span.end] {
            role.continues_previous = true;
        }
    }
    roles
}

fn follows_full_stop(prose: &Prose<'_>, position: usize) -> bool {
    let gap = prose.gap_before(position);
    if gap.contains(['。', '！', '？']) {
        return true;
    }
    let has_stop = gap.split_once(['.', '!', '?']).is_some_and(|(_, rest)| rest.contains(' '));
    let goes_on = prose.written(&(position..position + 1)).starts_with(char::is_lowercase);
    has_stop && !goes_on && !prose.is_any(position - 1, ABBREVIATIONS)
}

/// Whether the word after `clause` starts a new one.
fn ends_clause(prose: &Prose<'_>, roles: &[Role], clause: Span) -> bool {
    let next = clause.end;
    let gap = prose.gap_before(next);
    let has_amount = roles[clause.clone()].iter().any(|role| role.is_amount);
    let is_conjunction = prose.is_any(next, "and or");
    if gap.contains([';', '；']) || prose.is_any(next, CONTRASTS) {
        return true;
    }
    if has_amount && (gap.contains(['(', ')', '（', '）', '—', '→']) || prose.is_any(next, "to")) {
        return true;
    }
    if !is_conjunction && !gap.contains([',', '，', '、']) {
        return false;
    }
    // In "North has the most, at 340", the amount is North's.
    let gives_an_amount = prose.is_any(next, "at with") && roles.get(next + 1).is_some_and(|role| role.is_amount);
    if gives_an_amount && !has_amount && prose.has_any(&clause, RANKS) {
        return false;
    }
    if !roles[next - 1].ends_label {
        return true;
    }
    let after_conjunction = next + usize::from(is_conjunction);
    let continues_list = roles.get(after_conjunction).is_some_and(|role| role.starts_label);
    // "In November, revenue was 80" is about November. "Compared with October, revenue was 80" is not about October.
    let is_lead_in = !has_amount && !is_conjunction && !prose.is_any(clause.start, CONTRASTS);
    !continues_list && !is_lead_in
}
