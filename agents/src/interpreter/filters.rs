//! Takes the conditions out of a question, and leaves the rest.

use super::{
    terms::{Lexicon, Term, Token},
    vocabulary::{Grain, Word},
};
use candela_engine::{
    Column, Kind,
    text::{quote_text, sql_name},
};

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Filter {
    /// What it restricts. A follow-up's filter replaces an earlier one on the same subject.
    pub subject: String,
    pub sql: String,
    /// The column of a list joined by "and", which could mean together or apart.
    pub listed: Option<usize>,
}

pub(super) fn date_column(columns: &[Column]) -> Result<usize, String> {
    match (0..columns.len()).filter(|index| columns[*index].kind.is_temporal()).collect::<Vec<_>>()[..] {
        [only] => Ok(only),
        [] => Err("This table has no date column.".into()),
        _ => Err("This table has several date columns, and I cannot tell which one is meant.".into()),
    }
}

fn is_year(number: &str) -> bool {
    number.len() == 4 && number.parse::<u32>().is_ok_and(|year| (1800..=2200).contains(&year))
}

struct Scanner<'a> {
    lexicon: &'a Lexicon,
    tokens: &'a [Token],
    at: usize,
}

/// The conditions, and the tokens that are not part of one.
pub(super) fn extract(lexicon: &Lexicon, tokens: &[Token]) -> Result<(Vec<Filter>, Vec<Token>), String> {
    let mut scanner = Scanner { lexicon, tokens, at: 0 };
    let (mut filters, mut rest): (Vec<Filter>, Vec<Token>) = (Vec::new(), Vec::new());
    while let Some(token) = tokens.get(scanner.at) {
        let start = scanner.at;
        let before = start.checked_sub(1).map(|index| &tokens[index].term);
        match scanner.condition(before)? {
            Some(filter) => {
                if filters.iter().any(|other| {
                    other.subject == filter.subject
                        && !other.sql.contains(['<', '>'])
                        && !filter.sql.contains(['<', '>'])
                }) {
                    return Err(
                        "Two conditions on the same column cannot both hold. Join their values with \"or\".".into()
                    );
                }
                if !filters.is_empty() && before == Some(&Term::Word(Word::And)) {
                    rest.pop();
                }
                filters.push(filter);
            }
            None => {
                rest.push(token.clone());
                scanner.at = start + 1;
            }
        }
    }
    Ok((filters, rest))
}

impl Scanner<'_> {
    fn peek(&self) -> Option<&Term> {
        self.tokens.get(self.at).map(|token| &token.term)
    }

    fn eat(&mut self, word: Word) -> bool {
        let found = self.peek() == Some(&Term::Word(word));
        self.at += usize::from(found);
        found
    }

    fn name(&self, column: usize) -> String {
        sql_name(&self.lexicon.columns[column].name)
    }

    fn condition(&mut self, before: Option<&Term>) -> Result<Option<Filter>, String> {
        let start = self.at;
        // After an aggregate the column is what is measured, and a comparison would be about groups.
        let is_subject = !matches!(
            before,
            Some(Term::Word(
                Word::Aggregate(_)
                    | Word::By
                    | Word::Which
                    | Word::Extreme(_)
                    | Word::Periodic(_)
                    | Word::Versus
                    | Word::Plot(_)
                    | Word::Count
            ))
        );
        if let (Some(Term::Column(column, None)), true) = (self.peek().cloned(), is_subject) {
            self.at += 1;
            self.eat(Word::Is);
            if let Some(filter) = self.about(column)? {
                return Ok(Some(filter));
            }
            self.at = start;
        }
        let negated = self.eat(Word::Not);
        match self.peek().cloned() {
            Some(Term::Value(holders)) => self.values(&holders, negated).map(Some),
            Some(Term::Word(Word::Missing)) => {
                self.at += 2;
                let Some(Term::Column(column, _)) = self.tokens.get(self.at - 1).map(|token| &token.term) else {
                    return Ok(None);
                };
                Ok(Some(self.missing(*column, negated)))
            }
            Some(Term::Column(column, _))
                if self.lexicon.columns[column].kind == Kind::Boolean
                    && !matches!(before, Some(Term::Word(Word::By | Word::Which))) =>
            {
                self.at += 1;
                Ok(Some(Filter {
                    subject: self.name(column),
                    sql: format!("{} = {}", self.name(column), !negated),
                    listed: None,
                }))
            }
            _ if negated || matches!(before, Some(Term::Word(Word::Rank(_) | Word::First))) => Ok(None),
            _ => self.time(before),
        }
    }

    fn missing(&self, column: usize, negated: bool) -> Filter {
        Filter {
            subject: self.name(column),
            sql: format!("{} IS {}NULL", self.name(column), if negated { "NOT " } else { "" }),
            listed: None,
        }
    }

    /// What follows a column's name.
    fn about(&mut self, column: usize) -> Result<Option<Filter>, String> {
        let (own, negated) = (&self.lexicon.columns[column], self.eat(Word::Not));
        if self.eat(Word::Missing) {
            return Ok(Some(self.missing(column, negated)));
        }
        if own.kind == Kind::Text {
            self.eat(Word::Compare("="));
            let Some(Term::Value(holders)) = self.peek().cloned() else { return Ok(None) };
            let holders: Vec<_> = holders.into_iter().filter(|(holder, _)| *holder == column).collect();
            return if holders.is_empty() { Ok(None) } else { self.values(&holders, negated).map(Some) };
        }
        if negated || !(own.kind.is_numeric() || own.kind.is_temporal()) {
            return Ok(None);
        }
        let Some((test, operands)) = self.comparison() else { return Ok(None) };
        let is_dated = operands.iter().all(|operand| operand.starts_with("DATE"));
        let years = operands.iter().all(|operand| is_year(operand));
        let subject = match () {
            () if own.kind.is_temporal() && is_dated => self.day(column),
            () if own.kind.is_temporal() && years => format!("EXTRACT(YEAR FROM {})", self.name(column)),
            // In "wind in 2014" the number is not the wind.
            () if own.kind.is_numeric() && !is_dated && (own.is_year() || !years || self.compares_directly()) => {
                self.name(column)
            }
            () => return Ok(None),
        };
        Ok(Some(Filter {
            sql: format!("{subject} {test}"),
            listed: (test.starts_with("IN") && self.joined_by_and()).then_some(column),
            subject,
        }))
    }

    /// Whether the comparison that was just read used a word for amounts, and not one for time.
    fn compares_directly(&self) -> bool {
        let mut words = self.tokens[..self.at].iter().rev().take_while(|token| !matches!(token.term, Term::Column(..)));
        words.any(|token| {
            matches!(token.term, Term::Word(Word::Compare(_) | Word::Is | Word::Between))
                && !["after", "before", "since"].contains(&token.written.as_str())
        })
    }

    fn joined_by_and(&self) -> bool {
        self.at > 1 && self.tokens[self.at - 2].term != Term::Word(Word::Or)
    }

    fn day(&self, column: usize) -> String {
        if self.lexicon.columns[column].kind == Kind::Date {
            self.name(column)
        } else {
            format!("CAST({} AS DATE)", self.name(column))
        }
    }

    fn operand(&mut self) -> Option<String> {
        let operand = match self.peek()? {
            Term::Number(number) => number.clone(),
            Term::Date(date) => format!("DATE '{date}'"),
            _ => return None,
        };
        self.at += 1;
        Some(operand)
    }

    /// The SQL after the subject, and its operands.
    fn comparison(&mut self) -> Option<(String, Vec<String>)> {
        if let Some(Term::Word(Word::Compare(operator))) = self.peek().cloned() {
            self.at += 1;
            let operand = self.operand()?;
            return Some((format!("{operator} {operand}"), vec![operand]));
        }
        let between = self.eat(Word::Between);
        let from = !between && self.eat(Word::From);
        let mut operands = vec![self.operand()?];
        if self.eat(Word::To) || (between && self.eat(Word::And)) {
            operands.push(self.operand()?);
            return Some((format!("BETWEEN {} AND {}", operands[0], operands[1]), operands));
        }
        if let Some(Term::Word(Word::Onward(operator))) = self.peek().cloned() {
            self.at += 1;
            return Some((format!("{operator} {}", operands[0]), operands));
        }
        loop {
            let mark = self.at;
            let _ = self.eat(Word::Or) || self.eat(Word::And);
            let Some(more) = self.operand() else {
                self.at = mark;
                break;
            };
            operands.push(more);
        }
        // "from 2008" could be that year, or it and the later ones.
        (!between && !from).then(|| {
            (
                if operands.len() == 1 {
                    format!("= {}", operands[0])
                } else {
                    format!("IN ({})", operands.join(", "))
                },
                operands,
            )
        })
    }

    fn values(&mut self, holders: &[(usize, Vec<String>)], negated: bool) -> Result<Filter, String> {
        let written = &self.tokens[self.at].written;
        self.at += 1;
        let named =
            holders.iter().find(|(column, _)| matches!(self.peek(), Some(Term::Column(next, _)) if next == column));
        let (column, mut values) = match (named, holders) {
            (Some(holder), _) | (None, [holder]) => holder.clone(),
            _ => {
                return Err(format!(
                    "\"{written}\" is a value of {}. Put the column's name before it.",
                    holders.iter().map(|(column, _)| self.name(*column)).collect::<Vec<_>>().join(" and of ")
                ));
            }
        };
        let mut listed = false;
        loop {
            let mark = self.at;
            let either = self.eat(Word::Or);
            let _ = either || self.eat(Word::And) || self.eat(Word::Versus);
            let more = if let Some(Term::Value(holders)) = self.peek() {
                holders.iter().find(|(holder, _)| *holder == column).cloned()
            } else {
                None
            };
            let Some((_, more)) = more else {
                self.at = mark;
                break;
            };
            (self.at, listed) = (self.at + 1, !either && !negated);
            values.extend(more);
        }
        self.at += usize::from(matches!(self.peek(), Some(Term::Column(next, _)) if *next == column));
        if negated && self.lexicon.has_missing[column] {
            return Err(format!(
                "{} may have missing values, and I cannot tell whether those rows should be left out too.",
                self.name(column)
            ));
        }
        let (subject, values) = (self.name(column), values.iter().map(|value| quote_text(value)).collect::<Vec<_>>());
        let sql = match (&values[..], negated) {
            ([only], _) => format!("{subject} {} {only}", if negated { "<>" } else { "=" }),
            _ => format!("{subject} {}IN ({})", if negated { "NOT " } else { "" }, values.join(", ")),
        };
        Ok(Filter { subject, sql, listed: listed.then_some(column) })
    }

    /// A year, month or date that names no column.
    fn time(&mut self, before: Option<&Term>) -> Result<Option<Filter>, String> {
        let columns = &self.lexicon.columns;
        if let Some(Term::Word(Word::Month(month))) = self.peek().cloned() {
            self.at += 1;
            let subject = format!("EXTRACT(MONTH FROM {})", self.name(date_column(columns)?));
            return Ok(Some(Filter { sql: format!("{subject} = {month}"), subject, listed: None }));
        }
        let start = self.at;
        let _ = before != Some(&Term::Word(Word::By)) && self.eat(Word::Period(Grain::Year));
        let Some((test, operands)) = self.comparison() else { return Ok(None) };
        let about_amounts = self.tokens[start..self.at].iter().any(|token| {
            matches!(token.term, Term::Word(Word::Compare(_)))
                && !["after", "before", "since", "up to"].contains(&token.written.as_str())
        });
        let year_columns: Vec<usize> = (0..columns.len()).filter(|index| columns[*index].is_year()).collect();
        let (subject, column) = match year_columns[..] {
            _ if operands.iter().all(|operand| operand.starts_with("DATE")) => (self.day(date_column(columns)?), None),
            _ if about_amounts || !operands.iter().all(|operand| is_year(operand)) => return Ok(None),
            [only] => (self.name(only), Some(only)),
            [] => (format!("EXTRACT(YEAR FROM {})", self.name(date_column(columns)?)), None),
            _ => return Err("This table has several year columns. Put the column's name before the year.".into()),
        };
        let listed = if test.starts_with("IN") && self.joined_by_and() {
            Some(column.map_or_else(|| date_column(columns), Ok)?)
        } else {
            None
        };
        Ok(Some(Filter { sql: format!("{subject} {test}"), subject, listed }))
    }
}
