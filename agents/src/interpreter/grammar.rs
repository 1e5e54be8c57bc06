//! What a question asks for, once its conditions are out.

use super::{
    filters::{self, date_column},
    query::{Key, Measure, Query},
    terms::{Lexicon, Term, Token},
    vocabulary::{Aggregate, Grain, Word},
};
use candela_engine::{Kind, chart::Mark};

struct Parser<'a> {
    lexicon: &'a Lexicon,
    tokens: Vec<Token>,
    at: usize,
    query: Query,
    /// What is ranked or listed, if that is a column or a period and not rows.
    entity: Option<Key>,
    ranks_rows: bool,
    extreme: Option<bool>,
}

/// Whether a message starts like a follow-up.
pub(super) fn continues(tokens: &[Token]) -> bool {
    tokens.iter().any(|token| token.term == Term::Word(Word::Again))
        || tokens
            .first()
            .is_some_and(|first| ["only", "just", "and", "by", "per", "excluding"].contains(&first.written.as_str()))
}

pub(super) fn parse(lexicon: &Lexicon, tokens: &[Token]) -> Result<Query, String> {
    let mut tokens = tokens.to_vec();
    // "What species has…" asks which; "What is the…" does not.
    if let [first, second, ..] = &mut tokens[..]
        && first.written == "what"
        && matches!(second.term, Term::Column(..) | Term::Word(Word::Period(_)))
    {
        first.term = Term::Word(Word::Which);
    }
    // A filler after a column's name may separate it from a year: "mass in 2008".
    let keeps_apart = |index: usize| {
        tokens[index].written != "of"
            && index > 0
            && matches!(tokens[index - 1].term, Term::Column(column, _) if !lexicon.columns[column].is_year() && !lexicon.columns[column].kind.is_temporal())
    };
    let spoken: Vec<Token> = (0..tokens.len())
        .filter(|index| tokens[*index].term != Term::Word(Word::Filler) || keeps_apart(*index))
        .map(|index| tokens[index].clone())
        .collect();
    let (filters, mut rest) = filters::extract(lexicon, &spoken)?;
    rest.retain(|token| !matches!(token.term, Term::Word(Word::Filler | Word::Is | Word::Again | Word::From)));
    let mut parser = Parser {
        lexicon,
        tokens: rest,
        at: 0,
        query: Query { filters, ..Query::default() },
        entity: None,
        ranks_rows: false,
        extreme: None,
    };
    while let Some(token) = parser.tokens.get(parser.at).cloned() {
        parser.at += 1;
        parser.phrase(&token)?;
    }
    parser.finish()
}

impl Parser<'_> {
    fn peek(&self) -> Option<Term> {
        self.tokens.get(self.at).map(|token| token.term.clone())
    }

    fn eat(&mut self, term: &Term) -> bool {
        let found = self.peek().as_ref() == Some(term);
        self.at += usize::from(found);
        found
    }

    fn eat_rows(&mut self) -> bool {
        self.eat(&Term::Table) || self.eat(&Term::Word(Word::Rows))
    }

    fn number(&mut self) -> Option<usize> {
        let Some(Term::Number(number)) = self.peek() else { return None };
        number.parse().ok().filter(|count| (1..=1_000_000).contains(count)).inspect(|_| self.at += 1)
    }

    fn period(&self, grain: Grain) -> Result<Key, String> {
        let columns = &self.lexicon.columns;
        match (0..columns.len()).filter(|index| columns[*index].is_year()).collect::<Vec<_>>()[..] {
            [only] if grain == Grain::Year => Ok(Key::Column(only)),
            _ => Ok(Key::Period(date_column(columns)?, grain)),
        }
    }

    /// A column that groups, or a period. An amount is left for the caller.
    fn key(&mut self, amounts_too: bool) -> Result<Option<Key>, String> {
        let key = match self.peek() {
            Some(Term::Column(column, _)) if amounts_too || !self.lexicon.columns[column].is_measure() => {
                Key::Column(column)
            }
            Some(Term::Word(Word::Period(grain))) => self.period(grain)?,
            _ => return Ok(None),
        };
        self.at += 1;
        Ok(Some(key))
    }

    fn phrase(&mut self, token: &Token) -> Result<(), String> {
        let misplaced = || format!("I did not understand how \"{}\" fits into the question.", token.written);
        let word = match &token.term {
            Term::Word(word) => *word,
            Term::Table => return Ok(()),
            Term::Column(column, implied) => {
                self.query.columns.push((*column, *implied));
                return Ok(());
            }
            // "the 3 species with the highest…"
            Term::Number(_) if self.query.limit.is_none() => {
                self.at -= 1;
                self.query.limit = Some(self.number().ok_or_else(misplaced)?);
                return self.subject();
            }
            _ => return Err(misplaced()),
        };
        match word {
            Word::Rows | Word::And => {}
            Word::Versus => self.query.versus = true,
            Word::Plot(mark) => (self.query.plot, self.query.mark) = (true, mark.or(self.query.mark)),
            Word::Periodic(grain) => self.query.keys.insert(0, self.period(grain)?),
            Word::OverTime => self
                .query
                .keys
                .insert(0, date_column(&self.lexicon.columns).map(Key::Column).or_else(|_| self.period(Grain::Year))?),
            Word::Aggregate(function) => self.aggregate(function).map_err(|reason| {
                reason.unwrap_or_else(|| format!("I did not find a column to take the {} of.", token.written))
            })?,
            Word::Count => self.count()?,
            Word::Distinct | Word::Which if self.entity.is_none() => {
                self.query.limit = self.number().or(self.query.limit);
                self.subject()?;
            }
            Word::First if self.query.limit.is_none() => self.query.limit = Some(self.number().ok_or_else(misplaced)?),
            Word::Rank(high) if self.query.descending.is_none() => {
                (self.query.descending, self.query.limit) = (Some(high), Some(self.number().unwrap_or(1)));
                self.subject()?;
            }
            Word::Extreme(high) if self.extreme.is_none() => {
                self.extreme = Some(high);
                let counts = token.written == "most" || token.written == "fewest" || token.written == "least";
                let is_bare = self.peek().is_none()
                    || matches!(self.peek(), Some(Term::Table | Term::Word(Word::Rows | Word::Period(_))));
                if counts && is_bare {
                    self.count()?;
                } else if is_bare {
                    return Err(format!("I did not find what should be {}.", token.written));
                }
            }
            Word::Commonest(high) if self.extreme.is_none() => {
                self.extreme = Some(high);
                self.entity =
                    self.key(true)?.or(self.entity).or(self.query.columns.pop().map(|(column, _)| Key::Column(column)));
                self.query.measures.push(Measure::Rows);
            }
            Word::By => {
                // In "top 5 by mass" and "by total mass", what follows is the measure.
                let ranking =
                    self.query.descending.is_some() && self.query.measures.is_empty() && self.query.columns.is_empty();
                if ranking && !matches!(self.peek(), Some(Term::Word(Word::Period(_))) | None) {
                    return Ok(());
                }
                let first =
                    self.key(true)?.ok_or_else(|| format!("I did not find a column after \"{}\".", token.written))?;
                self.query.keys.push(first);
                loop {
                    let mark = self.at;
                    self.eat(&Term::Word(Word::And));
                    let Some(more) = self.key(false)? else { break self.at = mark };
                    self.query.keys.push(more);
                }
            }
            _ => return Err(misplaced()),
        }
        Ok(())
    }

    /// What "which" or "top 5" is about.
    fn subject(&mut self) -> Result<(), String> {
        self.ranks_rows = self.eat_rows();
        if !self.ranks_rows {
            self.entity = self.key(false)?.or(self.entity);
        }
        Ok(())
    }

    fn aggregate(&mut self, first: Aggregate) -> Result<(), Option<String>> {
        let mut functions = vec![first];
        loop {
            let mark = self.at;
            let joined = self.eat(&Term::Word(Word::And))
                || matches!(self.tokens.get(self.at + 1).map(|next| &next.term), Some(Term::Word(Word::And)));
            match self.peek() {
                Some(Term::Word(Word::Aggregate(more))) if joined => functions.push(more),
                _ => break self.at = mark,
            }
            self.at += 1;
        }
        if first == Aggregate::Sum
            && functions.len() == 1
            && self.peek() == Some(Term::Table)
            && self.tokens.get(self.at + 1).is_none_or(|next| !matches!(next.term, Term::Column(..)))
        {
            // "Total sales" over a table of sales could be their count or their amount.
            return Err(Some("Say \"how many\" for a count, or name the column to add up.".into()));
        }
        self.eat(&Term::Table);
        let before = self.query.measures.len();
        while let Some(Term::Column(column, _)) = self.peek() {
            let own = &self.lexicon.columns[column];
            let orders = functions.iter().all(|function| matches!(function, Aggregate::Minimum | Aggregate::Maximum));
            if !(own.kind.is_numeric() || (orders && own.kind.is_temporal())) {
                return if self.query.measures.len() > before {
                    Ok(())
                } else {
                    Err(Some(format!("{} does not hold numbers.", own.name)))
                };
            }
            self.query.measures.extend(functions.iter().map(|function| Measure::Of(*function, column)));
            self.at += 1;
            if !self.eat(&Term::Word(Word::And)) {
                break;
            }
        }
        if self.query.measures.len() > before { Ok(()) } else { Err(None) }
    }

    fn count(&mut self) -> Result<(), String> {
        let distinct = self.eat(&Term::Word(Word::Distinct));
        let plural = self.tokens.get(self.at).is_some_and(|token| token.written.ends_with('s'));
        let measure = match self.key(distinct)? {
            Some(Key::Column(column)) if !distinct && !plural && self.lexicon.columns[column].kind == Kind::Text => {
                return Err(format!(
                    "Say \"how many different {0}\" or \"count by {0}\".",
                    self.lexicon.columns[column].name
                ));
            }
            Some(key) => Measure::Distinct(key),
            None if distinct => return Err("I did not find a column after \"different\".".into()),
            None => Measure::Rows,
        };
        self.query.measures.push(measure);
        Ok(())
    }

    fn finish(self) -> Result<Query, String> {
        let Self { lexicon, mut query, mut entity, extreme, mut ranks_rows, tokens, .. } = self;
        let is_amount = |(column, _): &(usize, Option<Aggregate>)| lexicon.columns[*column].is_measure();
        if extreme.is_some()
            && entity.is_none()
            && query.columns.first().is_some_and(|first| !is_amount(first))
            && query.columns.len() + query.measures.len() > 1
        {
            entity = Some(Key::Column(query.columns.remove(0).0));
        }
        let opens_with_rows =
            tokens.first().is_some_and(|first| matches!(first.term, Term::Table | Term::Word(Word::Rows)));
        ranks_rows |= extreme.is_some() && entity.is_none() && (opens_with_rows || query.limit.is_some());
        match extreme {
            Some(high) if entity.is_some() || ranks_rows => {
                (query.descending, query.limit) = (Some(high), query.limit.or(Some(1)))
            }
            Some(high) if query.measures.is_empty() && query.columns.len() == 1 && is_amount(&query.columns[0]) => {
                query.measures.push(Measure::Of(
                    if high { Aggregate::Maximum } else { Aggregate::Minimum },
                    query.columns.remove(0).0,
                ));
            }
            Some(_) => return Err("I did not find what to rank. Ask \"which … has the highest …\".".into()),
            None => {}
        }
        if query.descending.is_some() && !query.keys.is_empty() {
            return Err("I can rank, or group, but not rank within each group.".into());
        }
        if query.measures.is_empty()
            && !ranks_rows
            && let [(column, Some(function @ (Aggregate::Sum | Aggregate::Minimum | Aggregate::Maximum)))] =
                query.columns[..]
            && !matches!(query.mark, Some(Mark::Histogram | Mark::Box))
            && (function == Aggregate::Sum
                || query.descending.is_none_or(|high| high == (function == Aggregate::Maximum)))
        {
            (query.measures, query.columns) = (vec![Measure::Of(function, column)], Vec::new());
        }
        query.keys.splice(0..0, entity);
        query.lists_values = entity.is_some() && query.descending.is_none();
        Ok(query)
    }
}
