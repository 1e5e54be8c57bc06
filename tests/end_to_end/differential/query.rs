//! A generated query, kept as the tree of its forms so that it can be made smaller.

use super::grammar::{Form, Grammar};
use fastrand::Rng;

const FIRST_ALIAS: &str = "a";
const GREATEST_DEPTH: usize = 4;

#[derive(Clone)]
pub struct Query<'g> {
    form: &'g Form,
    alias: &'g str,
    parts: Vec<Query<'g>>,
}

/// The two differ only where Candela is kinder on purpose, as with `/`.
pub struct Sql {
    pub candela: String,
    pub postgres: String,
}

impl Sql {
    /// The grammar ends a query with `LIMIT` where its order is complete.
    pub fn is_ordered(&self) -> bool {
        self.candela.trim_end_matches(|letter: char| letter.is_ascii_digit()).ends_with(" LIMIT ")
    }
}

impl<'g> Query<'g> {
    pub fn generate(grammar: &'g Grammar, kind: &str, seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let depth = random.usize(2..=GREATEST_DEPTH);
        Self::random(grammar, kind, FIRST_ALIAS, depth, &mut random)
    }

    /// Every form of a kind that has no holes.
    pub fn each(grammar: &'g Grammar, kind: &str) -> Vec<Self> {
        grammar.forms(kind).iter().map(|form| Self { form, alias: FIRST_ALIAS, parts: Vec::new() }).collect()
    }

    fn random(grammar: &'g Grammar, kind: &str, alias: &'g str, depth: usize, random: &mut Rng) -> Self {
        let (leaves, branches): (Vec<&Form>, Vec<&Form>) =
            grammar.forms(kind).iter().partition(|form| form.holes.is_empty());
        let ends_here = depth == 0 || branches.is_empty() || random.usize(0..4) == 0;
        let forms = if ends_here && !leaves.is_empty() { leaves } else { branches };
        let form = forms[random.usize(0..forms.len())];
        let mut parts = Vec::new();
        for hole in &form.holes {
            let alias = hole.alias.as_deref().unwrap_or(alias);
            parts.push(Self::random(grammar, &hole.kind, alias, depth.saturating_sub(1), random));
        }
        Self { form, alias, parts }
    }

    /// The first form of each kind is its simplest.
    fn simplest(grammar: &'g Grammar, kind: &str, alias: &'g str) -> Self {
        let form = &grammar.forms(kind)[0];
        let mut parts = Vec::new();
        for hole in &form.holes {
            parts.push(Self::simplest(grammar, &hole.kind, hole.alias.as_deref().unwrap_or(alias)));
        }
        Self { form, alias, parts }
    }

    /// The queries in which one part is replaced by a smaller one of its kind.
    pub fn simplifications(&self, grammar: &'g Grammar) -> Vec<Self> {
        let mut smaller = vec![Self::simplest(grammar, &self.form.kind, self.alias)];
        self.gather_parts_like(self, &mut smaller);
        smaller.retain(|query| query.size() < self.size());
        for (index, part) in self.parts.iter().enumerate() {
            for simpler_part in part.simplifications(grammar) {
                let mut query = self.clone();
                query.parts[index] = simpler_part;
                smaller.push(query);
            }
        }
        smaller
    }

    fn gather_parts_like(&self, whole: &Self, found: &mut Vec<Self>) {
        for part in &self.parts {
            if part.form.kind == whole.form.kind && part.alias == whole.alias {
                found.push(part.clone());
            } else {
                part.gather_parts_like(whole, found);
            }
        }
    }

    fn size(&self) -> usize {
        1 + self.parts.iter().map(Self::size).sum::<usize>()
    }

    pub fn sql(&self) -> Sql {
        let qualifier = format!("{}.", self.alias);
        let mut candela = self.form.candela.replace("@.", &qualifier);
        let mut postgres = self.form.postgres.replace("@.", &qualifier);
        for (index, part) in self.parts.iter().enumerate() {
            let hole = format!("${}", index + 1);
            let written = part.sql();
            candela = candela.replace(&hole, &written.candela);
            postgres = postgres.replace(&hole, &written.postgres);
        }
        Sql { candela, postgres }
    }
}
