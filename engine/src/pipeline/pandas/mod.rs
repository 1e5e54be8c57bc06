//! Translates the expressions of pandas' `query` and `eval` to SQL.
//!
//! pandas has no third truth value: a comparison with a missing value is false, and its negation true.

mod calls;
mod term;

use super::{
    Expression,
    tokens::{Token, split},
};
use crate::{Column, Data, Error, ErrorKind, Kind, Result, refuse, text::quote_name};
use calls::Arguments;
use term::Term;

const MOST_NESTING: usize = 24;

pub(super) struct Translated {
    pub sql: String,
    pub is_condition: bool,
    /// Whether it reads [`Data::ROW_NUMBER`].
    pub uses_index: bool,
}

/// Without `columns`, only the syntax is checked.
pub(super) fn translate(expression: &Expression, columns: Option<&[Column]>) -> Result<Translated> {
    translate_tokens(split(expression)?, columns)
}

/// `name = value`, in which a column may also be written `table.column` or `table['column']`.
pub(super) fn translate_assignment(line: &Expression, columns: Option<&[Column]>) -> Result<(String, Translated)> {
    let tokens = split(line)?;
    let [Token::Word(name) | Token::Quoted(name), Token::Sign("="), written @ ..] = &tokens[..] else {
        refuse!(Syntax, "Assign to a column, like kilos = table.grams / 1000.")
    };
    let mut rest = written;
    let mut value = Vec::new();
    while let [first, after_first @ ..] = rest {
        match after_first {
            [Token::Sign("."), Token::Word(column) | Token::Quoted(column), after @ ..]
            | [Token::Sign("["), Token::Text(column), Token::Sign("]"), after @ ..]
                if matches!(first, Token::Word(word) if word == "table") =>
            {
                value.push(Token::Quoted(column.clone()));
                rest = after;
            }
            _ => {
                value.push(first.clone());
                rest = after_first;
            }
        }
    }
    Ok((name.clone(), translate_tokens(value, columns)?))
}

fn translate_tokens(tokens: Vec<Token>, columns: Option<&[Column]>) -> Result<Translated> {
    let mut parser = Parser { tokens, next: 0, depth: 0, columns, uses_index: false };
    let term = parser.disjunction()?;
    match parser.tokens.get(parser.next) {
        None => {
            Ok(Translated { sql: term.sql()?, is_condition: term.is(Kind::Boolean), uses_index: parser.uses_index })
        }
        Some(Token::Sign("=")) => refuse!(Syntax, "Write == to compare."),
        Some(_) => Err(parser.expected("an operator")),
    }
}

/// How many rows `index < n` or `index <= n` keeps, if that is the whole expression.
pub(super) fn leading_rows(expression: &Expression) -> Option<u32> {
    match &split(expression).ok()?[..] {
        [Token::Word(word), Token::Sign(sign @ ("<" | "<=")), Token::Number(count)] if word == "index" => {
            count.parse::<u32>().ok()?.checked_add(u32::from(*sign == "<="))
        }
        _ => None,
    }
}

struct Parser<'a> {
    tokens: Vec<Token>,
    next: usize,
    depth: usize,
    columns: Option<&'a [Column]>,
    uses_index: bool,
}

impl Parser<'_> {
    /// Takes the next token if it is one of these signs or keywords.
    fn take(&mut self, wanted: &[&'static str]) -> Option<&'static str> {
        let token = self.tokens.get(self.next)?;
        let found = wanted.iter().copied().find(|wanted| match token {
            Token::Sign(sign) => sign == wanted,
            Token::Word(word) => word.eq_ignore_ascii_case(wanted),
            _ => false,
        })?;
        self.next += 1;
        Some(found)
    }

    fn expected(&self, what: &str) -> Error {
        let found = self.tokens.get(self.next).map_or("the end".into(), |token| format!("\"{}\"", token.written()));
        Error::of_kind(ErrorKind::Syntax, format!("Expected {what} in the expression, but found {found}."))
    }

    fn nested(&mut self, rule: fn(&mut Self) -> Result<Term>) -> Result<Term> {
        self.depth += 1;
        if self.depth > MOST_NESTING {
            refuse!(Limit, "The expression is nested too deeply.");
        }
        let term = rule(self);
        self.depth -= 1;
        term
    }

    /// Operands joined by a logical operator, which may be written as its keyword or as its sign.
    fn connected(
        &mut self,
        keyword: &'static str,
        sign: &'static str,
        operand: fn(&mut Self) -> Result<Term>,
    ) -> Result<Term> {
        let mut term = operand(self)?;
        while self.take(&[keyword, sign]).is_some() {
            let left = term.sql()?;
            let right = operand(self)?.sql()?;
            term = Term::condition(format!("({left} {keyword} {right})"));
        }
        Ok(term)
    }

    /// In a query, `&` and `|` bind as loosely as `and` and `or`.
    fn disjunction(&mut self) -> Result<Term> {
        self.connected("OR", "|", Self::conjunction)
    }

    fn conjunction(&mut self) -> Result<Term> {
        self.connected("AND", "&", Self::negation)
    }

    fn negation(&mut self) -> Result<Term> {
        match self.take(&["not", "~"]) {
            Some(_) => self.nested(Self::negation)?.negated(),
            None => self.comparison(),
        }
    }

    /// `a < b < c` means `a < b and b < c`.
    fn comparison(&mut self) -> Result<Term> {
        let mut left = self.sum()?;
        let mut links = Vec::new();
        while let Some(sign) = self.take(&["==", "!=", "<=", ">=", "<", ">", "in", "not"]) {
            if sign == "not" && self.take(&["in"]).is_none() {
                return Err(self.expected("\"in\""));
            }
            let right = self.sum()?;
            links.push(left.compared(sign, &right)?.sql()?);
            left = right;
        }
        Ok(if links.is_empty() { left } else { Term::condition(format!("({})", links.join(" AND "))) })
    }

    fn sum(&mut self) -> Result<Term> {
        self.calculated(&["+", "-"], Self::product)
    }

    fn product(&mut self) -> Result<Term> {
        self.calculated(&["*", "/", "//", "%"], Self::signed)
    }

    fn calculated(&mut self, signs: &[&'static str], rule: fn(&mut Self) -> Result<Term>) -> Result<Term> {
        let mut term = rule(self)?;
        while let Some(sign) = self.take(signs) {
            term = term.calculated(sign, &rule(self)?)?;
        }
        Ok(term)
    }

    fn signed(&mut self) -> Result<Term> {
        if let Some(sign) = self.take(&["-", "+"]) {
            let operand = self.nested(Self::signed)?.sql()?;
            return Ok(Term::number(format!("({sign} {operand})")));
        }
        let mut term = self.atom()?;
        while self.take(&["."]).is_some() {
            term = self.method(&term)?;
        }
        match self.take(&["**"]) {
            Some(sign) => term.calculated(sign, &self.nested(Self::signed)?),
            None => Ok(term),
        }
    }

    fn word(&mut self) -> Result<String> {
        let Some(Token::Word(word)) = self.tokens.get(self.next).cloned() else { return Err(self.expected("a name")) };
        self.next += 1;
        Ok(word)
    }

    fn method(&mut self, receiver: &Term) -> Result<Term> {
        let mut name = self.word()?;
        if matches!(name.as_str(), "str" | "dt") && self.take(&["."]).is_some() {
            name = format!("{name}.{}", self.word()?);
        }
        let mut arguments = if self.take(&["("]).is_some() { self.arguments(")")? } else { Arguments::default() };
        arguments.positional.insert(0, receiver.clone());
        calls::call(&name, &arguments)
    }

    /// Reads up to the closing bracket.
    fn arguments(&mut self, close: &'static str) -> Result<Arguments> {
        let mut arguments = Arguments::default();
        while self.take(&[close]).is_none() {
            if let Some([Token::Word(name), Token::Sign("=")]) = self.tokens.get(self.next..self.next + 2) {
                let name = name.clone();
                self.next += 2;
                arguments.options.push((name, self.nested(Self::disjunction)?));
            } else {
                arguments.positional.push(self.nested(Self::disjunction)?);
            }
            if self.take(&[","]).is_none() && self.tokens.get(self.next) != Some(&Token::Sign(close)) {
                return Err(self.expected(&format!("\"{close}\"")));
            }
        }
        Ok(arguments)
    }

    /// A list, or one expression in round brackets.
    fn bracketed(&mut self, close: &'static str) -> Result<Term> {
        let Arguments { positional: mut elements, options } = self.arguments(close)?;
        if !options.is_empty() {
            refuse!(Syntax, "Write == to compare.");
        }
        Ok(if close == ")" && elements.len() == 1 { elements.remove(0) } else { Term::List(elements) })
    }

    fn atom(&mut self) -> Result<Term> {
        if let Some(open) = self.take(&["(", "["]) {
            return self.bracketed(if open == "(" { ")" } else { "]" });
        }
        let token = match self.tokens.get(self.next) {
            None | Some(Token::Sign(_)) => return Err(self.expected("a value")),
            Some(token) => token.clone(),
        };
        self.next += 1;
        match token {
            Token::Number(digits) => Ok(Term::number(digits)),
            Token::Text(text) => Ok(Term::Text(text)),
            Token::Value(value) => Ok(Term::given(&value)),
            Token::Word(name) if self.take(&["("]).is_some() => calls::call(&name, &self.arguments(")")?),
            Token::Word(word) if matches!(word.as_str(), "True" | "False" | "true" | "false") => {
                Ok(Term::condition(word.to_uppercase()))
            }
            Token::Word(word) if word == "None" => Ok(Term::Null),
            name => self.column(&name.written()),
        }
    }

    fn column(&mut self, name: &str) -> Result<Term> {
        let Some(columns) = self.columns else { return Ok(Term::Sql(quote_name(name), Kind::Other)) };
        match Column::find(columns, name) {
            Ok(column) => Ok(Term::Sql(quote_name(&column.name), column.kind)),
            Err(_) if name == "index" => {
                self.uses_index = true;
                Ok(Term::number(quote_name(Data::ROW_NUMBER)))
            }
            Err(error) => Err(error),
        }
    }
}
