//! Reads the forms that queries are made of. The top of `grammar.txt` explains their notation.

use std::collections::HashMap;

pub struct Grammar {
    forms: HashMap<String, Vec<Form>>,
}

/// One way to write a kind of SQL, such as an integer or a whole query.
pub struct Form {
    pub kind: String,
    /// `$1` to `$9` stand for what fills the holes.
    pub candela: String,
    pub postgres: String,
    pub holes: Vec<Hole>,
}

pub struct Hole {
    pub kind: String,
    /// The table whose columns fill it, if that is not the one of the form around it.
    pub alias: Option<String>,
}

impl Grammar {
    pub fn parse(text: &str) -> Self {
        let mut forms: HashMap<String, Vec<Form>> = HashMap::new();
        let mut kind = "";
        // An indented line continues the one above.
        let joined = text.replace("\n    ", " ");
        for line in joined.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            if let Some(heading) = line.strip_prefix('[') {
                kind = heading.trim_end_matches(']');
                continue;
            }
            for alternative in line.split(" ; ") {
                forms.entry(kind.into()).or_default().push(Form::parse(kind, &alternative.replace('…', "")));
            }
        }
        Self { forms }
    }

    pub fn forms(&self, kind: &str) -> &[Form] {
        self.forms.get(kind).unwrap_or_else(|| panic!("The grammar has no [{kind}]"))
    }
}

impl Form {
    fn parse(kind: &str, text: &str) -> Self {
        let (mut rest, postgres) = text.split_once(" ==> ").unwrap_or((text, ""));
        let mut candela = String::new();
        let mut holes = Vec::new();
        while let Some((before, after)) = rest.split_once('{') {
            let (name, after) = after.split_once('}').unwrap();
            holes.push(match name.split_once('@') {
                Some((kind, alias)) => Hole { kind: kind.into(), alias: Some(alias.into()) },
                None => Hole { kind: name.into(), alias: None },
            });
            candela += &format!("{before}${}", holes.len());
            rest = after;
        }
        candela += rest;
        assert!(holes.len() <= 9, "Too many holes in {text}");
        let postgres = if postgres.is_empty() { candela.clone() } else { postgres.into() };
        Self { kind: kind.into(), candela, postgres, holes }
    }
}
