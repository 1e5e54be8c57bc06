//! The part of a view that one query needs, as SQL.

use super::{FieldId, FieldSource, Piece, View};
use candela_engine::text::sql_name;
use std::collections::BTreeSet;

pub(crate) struct Frame<'a> {
    pub view: &'a View,
    /// Always holds the table itself.
    relations: BTreeSet<usize>,
    /// What the formulas in use must say.
    pub notes: Vec<String>,
}

impl<'a> Frame<'a> {
    pub fn of(view: &'a View, fields: &[FieldId]) -> Self {
        let mut frame = Self { view, relations: BTreeSet::from([0]), notes: Vec::new() };
        for id in fields {
            frame.reach(*id);
        }
        frame
    }

    fn reach(&mut self, id: FieldId) {
        let field = &self.view.fields[id];
        if let FieldSource::Formula { pieces, note } = &field.source {
            self.notes.extend(note.clone().filter(|note| !self.notes.contains(note)));
            for piece in pieces {
                if let Piece::Field(part) = piece {
                    self.reach(*part);
                }
            }
        }
        self.relations.insert(field.relation);
        if let Some((key, _)) = self.view.relations[field.relation].link {
            self.reach(key);
        }
    }

    pub fn table_count(&self) -> usize {
        self.relations.len()
    }

    /// The value of a field that the frame was made for.
    pub fn sql(&self, id: FieldId) -> String {
        let field = &self.view.fields[id];
        match &field.source {
            FieldSource::Stored(_) => self.column(field.relation, &field.name),
            FieldSource::Formula { pieces, .. } => {
                let sql = |piece: &Piece| match piece {
                    Piece::Sql(text) => text.clone(),
                    Piece::Field(part) => self.sql(*part),
                };
                pieces.iter().map(sql).collect()
            }
        }
    }

    fn column(&self, relation: usize, name: &str) -> String {
        if self.relations.len() == 1 {
            return sql_name(name);
        }
        format!("{}.{}", self.view.relations[relation].alias, sql_name(name))
    }

    /// The table's own columns.
    pub fn star(&self) -> String {
        if self.relations.len() == 1 { "*".into() } else { format!("{}.*", self.view.relations[0].alias) }
    }

    /// A row whose key leads nowhere stays, so that totals are whole.
    pub fn from(&self) -> String {
        let mut lines = Vec::new();
        for position in &self.relations {
            let relation = &self.view.relations[*position];
            let mut table = relation.reference.clone();
            if self.relations.len() > 1 && relation.alias != relation.reference {
                table += &format!(" AS {}", relation.alias);
            }
            lines.push(match &relation.link {
                Some((key, target)) => {
                    format!("LEFT JOIN {table} ON {} = {}", self.sql(*key), self.column(*position, target))
                }
                None => format!("FROM {table}"),
            });
        }
        lines.join("\n")
    }
}
