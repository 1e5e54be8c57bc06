//! Finds the words that say when, and makes one term of each such phrase.

use super::{
    assumptions::Assumptions,
    meaning::{Cycle, Joiner, When},
    spans::{Grain, Span},
    tokens::{Puzzle, Rewording, Term, Token},
    vocabulary::Word,
};
use crate::view::{Role, View};
use chrono::{Datelike, NaiveDate};

/// One period, or one that comes round again.
#[derive(Clone, Copy)]
enum Moment {
    Span(Span),
    Every(Cycle, u32, u32),
}

pub(super) struct Calendar {
    pub today: NaiveDate,
    /// The last day in the data, if that is known.
    pub last_day: Option<NaiveDate>,
}

struct Reader<'a> {
    view: &'a View,
    calendar: &'a Calendar,
    tokens: &'a [Token],
    at: usize,
    assumptions: Assumptions,
}

/// The tokens with their times joined, and what was assumed. Fillers must be gone.
pub(super) fn join_times(
    view: &View,
    calendar: &Calendar,
    tokens: &[Token],
) -> Result<(Vec<Token>, Assumptions), Puzzle> {
    let mut reader = Reader { view, calendar, tokens, at: 0, assumptions: Assumptions::default() };
    let mut joined = Vec::new();
    while let Some(token) = tokens.get(reader.at) {
        let start = reader.at;
        let assumed = reader.assumptions.clone();
        if !reader.is_an_amount()
            && let Some(when) = reader.when()?
        {
            joined.push(Token::spanning(&tokens[start..reader.at], Term::Time(when)));
            continue;
        }
        reader.assumptions = assumed;
        reader.at = start + 1;
        joined.push(token.clone());
    }
    Ok((joined, reader.assumptions))
}

fn year_in(token: &Token) -> Option<i32> {
    let Term::Number(digits) = &token.term else { return None };
    digits.parse().ok().filter(|year| (1800..=2200).contains(year) && token.written.len() == 4)
}

impl Reader<'_> {
    fn peek(&self) -> Option<&Token> {
        self.tokens.get(self.at)
    }

    fn eat(&mut self, word: Word) -> bool {
        let found = self.peek().is_some_and(|token| token.is(word));
        self.at += usize::from(found);
        found
    }

    fn take<T>(&mut self, read: impl Fn(&Token) -> Option<T>) -> Option<T> {
        let found = read(self.peek()?)?;
        self.at += 1;
        Some(found)
    }

    /// Whether a number here, though it may look like a year, belongs to a comparison of amounts.
    fn is_an_amount(&self) -> bool {
        let is_operand = |token: &&Token| matches!(token.term, Term::Number(_) | Term::Word(Word::And | Word::To));
        let mut before = self.tokens[..self.at].iter().rev().skip_while(is_operand);
        let opens_range = self.peek().is_some_and(|token| token.is(Word::Between));
        let has_number = self.tokens[self.at..].iter().take(2).any(|token| matches!(token.term, Term::Number(_)));
        let is_amount = |token: &Token| token.field().is_some_and(|id| matches!(self.view.role(id), Role::Amount(_)));
        let Some(word) = before.next().filter(|_| has_number) else { return false };
        let follows_amount = before.next().is_some_and(is_amount);
        let starts_with_number = self.peek().is_some_and(|token| matches!(token.term, Term::Number(_)));
        // "Revenue between 2022 and 2023" is about years, and "with revenue between 1900 and 2000" cannot be told.
        let are_years =
            self.tokens[self.at..].iter().take(4).filter_map(year_in).all(|year| self.is_near_the_data(year));
        match word.term {
            Term::Word(Word::Compare(_) | Word::CompareIn(..) | Word::Rank(_) | Word::First) => starts_with_number,
            Term::Word(Word::Between) => starts_with_number,
            Term::Word(Word::Is) => follows_amount && starts_with_number && !are_years,
            _ => is_amount(word) && opens_range && !are_years,
        }
    }

    fn is_near_the_data(&self, year: i32) -> bool {
        let days = self.view.clocks().first().and_then(|clock| self.view.days(*clock));
        days.is_some_and(|(first, last)| (first.year() - 2..=last.year() + 2).contains(&year))
    }

    fn when(&mut self) -> Result<Option<When>, Puzzle> {
        if let Some(operator) = self.take(comparison_of_times) {
            let Some(Moment::Span(span)) = self.moment()? else { return Ok(None) };
            return Ok(Some(When::Compare(operator, span)));
        }
        let is_between = self.eat(Word::Between);
        let is_from = !is_between && self.eat(Word::From);
        let Some(first) = self.moment()? else { return Ok(None) };
        let checkpoint = self.at;
        let has_dash = self.take(|token| (token.written == "-").then_some(())).is_some();
        if (has_dash || self.eat(Word::To) || (is_between && self.eat(Word::And)))
            && let Some(last) = self.moment()?
        {
            return Ok(range(first, last));
        }
        self.at = checkpoint;
        let onward =
            |token: &Token| if let Term::Word(Word::Onward(operator)) = token.term { Some(operator) } else { None };
        if let Moment::Span(span) = first {
            if let Some(operator) = self.take(onward) {
                return Ok(Some(When::Compare(operator, span)));
            }
            if is_from {
                self.assumptions
                    .note(format!("\"from {0}\" is read as in {0}. Say \"since\" for later ones too.", span.spoken()));
            }
        }
        if is_between { Ok(None) } else { self.list(first) }
    }

    fn list(&mut self, first: Moment) -> Result<Option<When>, Puzzle> {
        let mut moments = vec![first];
        let mut joiner = Joiner::Or;
        loop {
            let checkpoint = self.at;
            let next_joiner = if self.eat(Word::Or) {
                Joiner::Or
            } else if self.eat(Word::Versus) {
                Joiner::Versus
            } else {
                self.eat(Word::And);
                Joiner::And
            };
            let is_joined = self.at > checkpoint;
            let more = self.moment()?;
            // "Mondays in 2024" are two conditions, and "2022 2023 and 2024" is one.
            match more.filter(|more| is_joined || are_alike(first, *more)) {
                Some(more) => moments.push(more),
                None => {
                    self.at = checkpoint;
                    return Ok(listed(&moments, joiner));
                }
            }
            joiner = next_joiner;
        }
    }

    fn moment(&mut self) -> Result<Option<Moment>, Puzzle> {
        let start = self.at;
        let moment = match self.peek().map(|token| (token.term.clone(), token.written.clone())) {
            Some((Term::Date(date), _)) => {
                self.at += 1;
                Some(Moment::Span(iso_span(&date).ok_or_else(|| format!("{date} is not a date."))?))
            }
            Some((_, written)) if written == "week" && self.tokens.get(start + 1).is_some_and(is_a_date) => {
                self.at += 2;
                let day = iso_span(&self.tokens[start + 1].written);
                day.and_then(|day| Span::around(day.first, Grain::Week)).map(Moment::Span)
            }
            Some((Term::Word(Word::Relative), written)) => {
                self.at += 1;
                self.relative(written.trim_start_matches("over the ")).map(Moment::Span)
            }
            Some((Term::Word(Word::Weekdays(first, last)), _)) => {
                self.at += 1;
                Some(Moment::Every(Cycle::Weekday, first, last))
            }
            _ => self.on_the_calendar(),
        };
        if moment.is_none() {
            self.at = start;
        }
        Ok(moment)
    }

    /// A year, or a quarter, month or day with or without its year.
    fn on_the_calendar(&mut self) -> Option<Moment> {
        let day_number = |token: &Token| match &token.term {
            Term::Number(digits) => digits.parse::<u32>().ok().filter(|day| (1..=31).contains(day)),
            _ => None,
        };
        let part = |token: &Token| match token.term {
            Term::Word(Word::Month(month)) => Some((Cycle::Month, month)),
            Term::Word(Word::Quarter(quarter)) => Some((Cycle::Quarter, quarter)),
            _ => None,
        };
        let follows_by = self.at > 0 && self.tokens[self.at - 1].is(Word::By);
        if !follows_by && self.tokens.get(self.at + 1).is_some_and(|next| year_in(next).is_some()) {
            self.eat(Word::Period(Grain::Year));
        }
        let mut year = self.take(year_in);
        let mut day = if year.is_none() { self.take(day_number) } else { None };
        let Some((cycle, number)) = self.take(part) else {
            return Span::starting(year?, 1, Grain::Year).map(Moment::Span);
        };
        if year.is_none() && self.tokens.get(self.at + 1).is_some_and(|next| year_in(next).is_some()) {
            day = day.or_else(|| self.take(day_number));
        }
        year = year.or_else(|| self.take(year_in));
        let span = match (year, day) {
            (None, None) => return Some(Moment::Every(cycle, number, number)),
            (Some(year), None) => span_of(cycle, number, year),
            (year, Some(day)) => Span::around(NaiveDate::from_ymd_opt(year?, number, day)?, Grain::Day),
        };
        span.map(Moment::Span)
    }

    /// What follows a word such as "last", which has been passed already.
    fn relative(&mut self, word: &str) -> Option<Span> {
        let today = self.calendar.today;
        let place = self.tokens[self.at - 1].words.clone();
        let up_to_today = |grain: Grain| Some(Span { end: today.succ_opt()?, ..Span::around(today, grain)? });
        let span = match word {
            "today" => Span::around(today, Grain::Day),
            "yesterday" => Span::around(today.pred_opt()?, Grain::Day),
            "ytd" | "year to date" | "so far this year" | "this year so far" => up_to_today(Grain::Year),
            "quarter to date" => up_to_today(Grain::Quarter),
            "month to date" => up_to_today(Grain::Month),
            "first half" | "h 1" | "second half" | "h 2" => {
                let month = if matches!(word, "first half" | "h 1") { 1 } else { 7 };
                let first = Span::starting(self.take(year_in)?, month, Grain::Month)?;
                return Some(Span { end: Grain::Month.shift(first.first, 6)?, steps: 6, ..first });
            }
            _ => self.counted_periods(word),
        }?;
        let origin = if matches!(word, "latest" | "most recent") { "the end of the data" } else { "today" };
        self.assumptions.note(format!("Counted from {origin}, the period is {}.", span.spoken()));
        let is_past_the_data = self.calendar.last_day.is_some_and(|last| last < span.first);
        if is_past_the_data && matches!(word, "last" | "past" | "previous" | "this" | "current") {
            let latest = Rewording::replacing(&place, "in the latest".into());
            self.assumptions.alternatives.push(latest.labelled("The end of the data"));
        }
        Some(span)
    }

    /// "last month", "the past 30 days" or "the latest quarter". "Next" is left to a forecast.
    fn counted_periods(&mut self, word: &str) -> Option<Span> {
        let today = self.calendar.today;
        let count =
            self.take(|token| if let Term::Number(digits) = &token.term { digits.parse::<i32>().ok() } else { None });
        let grain = self.take(|token| Grain::named(&token.written))?;
        let reaching_back =
            |steps: i32, end: NaiveDate| Some(Span { first: grain.shift(end, -steps)?, end, grain, steps });
        match (word, count.filter(|count| (1..=10_000).contains(count))) {
            ("this" | "current", None) => Span::around(today, grain),
            ("last" | "previous", None) if count.is_none() => Span::around(today, grain)?.previous(),
            ("past", None) if count.is_none() => reaching_back(1, today.succ_opt()?),
            ("last" | "past" | "previous", Some(count)) => reaching_back(count, today.succ_opt()?),
            ("latest" | "most recent", count) => {
                reaching_back(count.unwrap_or(1), Span::around(self.calendar.last_day?, grain)?.end)
            }
            _ => None,
        }
    }
}

fn comparison_of_times(token: &Token) -> Option<&'static str> {
    match token.term {
        Term::Word(Word::CompareTime(operator)) => Some(operator),
        Term::Word(Word::Compare(operator)) if token.written == "up to" => Some(operator),
        _ => None,
    }
}

fn is_a_date(token: &Token) -> bool {
    matches!(token.term, Term::Date(_))
}

fn iso_span(date: &str) -> Option<Span> {
    match date.parse() {
        Ok(day) => Span::around(day, Grain::Day),
        Err(_) => Span::around(format!("{date}-01").parse().ok()?, Grain::Month),
    }
}

pub(super) fn span_of(cycle: Cycle, number: u32, year: i32) -> Option<Span> {
    match cycle {
        Cycle::Month => Span::starting(year, number, Grain::Month),
        Cycle::Quarter => Span::starting(year, 3 * number - 2, Grain::Quarter),
        Cycle::Weekday | Cycle::Hour => None,
    }
}

fn are_alike(first: Moment, second: Moment) -> bool {
    match (first, second) {
        (Moment::Span(first), Moment::Span(second)) => first.grain == second.grain,
        (Moment::Every(first, ..), Moment::Every(second, ..)) => first == second,
        _ => false,
    }
}

/// In "March and June 2024", the year is March's too.
fn with_year_of(moment: Moment, last: Span) -> Option<Span> {
    match moment {
        Moment::Span(span) => Some(span),
        Moment::Every(cycle, number, _) => span_of(cycle, number, last.first.year()),
    }
}

fn range(first: Moment, last: Moment) -> Option<When> {
    match (first, last) {
        (_, Moment::Span(last)) => {
            let first = with_year_of(first, last)?;
            (first.first <= last.first).then_some(When::Between(first, last))
        }
        (Moment::Every(cycle, from, _), Moment::Every(_, _, to)) if are_alike(first, last) && from < to => {
            Some(When::Every(cycle, (from..=to).collect(), Joiner::Or))
        }
        _ => None,
    }
}

fn listed(moments: &[Moment], joiner: Joiner) -> Option<When> {
    let cycle = match *moments.last()? {
        Moment::Span(last) => {
            let spans: Option<Vec<Span>> = moments.iter().map(|moment| with_year_of(*moment, last)).collect();
            return Some(When::In(spans?, joiner));
        }
        Moment::Every(cycle, ..) => cycle,
    };
    let mut numbers = Vec::new();
    for moment in moments {
        match moment {
            Moment::Every(same, first, last) if *same == cycle => numbers.extend(*first..=*last),
            _ => return None,
        }
    }
    // "Weekdays against weekends" is not seven days apart.
    (moments.len() == 1 || numbers.len() == moments.len()).then_some(When::Every(cycle, numbers, joiner))
}
