//! Makes a view of each table.

use super::{
    Entity, Field, FieldId, FieldSource, Piece, Relation, Role, View, as_words, formulas,
    links::{Link, links},
    roles::role_of,
};
use crate::knowledge::KnowledgeEntry;
use candela_engine::{Catalog, Engine, Kind, Table, insight::Summary, text};
use std::sync::Arc;

const DEEPEST: usize = 3;
const MOST_RELATIONS: usize = 12;

/// `tables` are some of the catalog's. What was `taught` becomes fields where it can.
pub(crate) async fn views(
    engine: &Engine,
    catalog: &Catalog,
    tables: Vec<(Arc<Table>, Arc<Summary>)>,
    taught: &[&KnowledgeEntry],
) -> Vec<View> {
    let (readable, summaries): (Vec<_>, Vec<_>) = tables.into_iter().unzip();
    let links = if readable.len() > 1 { links(engine, &readable).await } else { Vec::new() };
    let builder = Builder { catalog, tables: &readable, summaries: &summaries, links: &links };
    let mut views = Vec::new();
    for position in 0..readable.len() {
        let mut view = builder.view_of(position);
        for entry in taught {
            formulas::add_taught(&mut view, entry, engine, catalog).await;
        }
        formulas::add_implied(&mut view);
        views.push(view);
    }
    views
}

struct Builder<'a> {
    catalog: &'a Catalog,
    tables: &'a [Arc<Table>],
    summaries: &'a [Arc<Summary>],
    links: &'a [Link],
}

impl Builder<'_> {
    fn view_of(&self, base: usize) -> View {
        let mut view = View { relations: Vec::new(), fields: Vec::new(), entities: Vec::new() };
        self.add_relation(&mut view, base, table_noun(&self.tables[base]), None);
        // For each relation, the position of its table.
        let mut positions = vec![base];
        let mut next = 0;
        while next < positions.len() && view.relations[next].depth < DEEPEST {
            let from = positions[next];
            for link in self.links.iter().filter(|link| link.from == from) {
                // Only the table itself may lead to its own kind, as an employee to a manager.
                let leads_back = next > 0 && (link.to == from || link.to == base);
                let is_below_itself = next > 0 && from == base;
                let Some(key) = stored_field(&view, next, &link.column) else { continue };
                if leads_back || is_below_itself || positions.len() == MOST_RELATIONS {
                    continue;
                }
                self.add_relation(&mut view, link.to, self.noun_of(link), Some((key, link.target.clone())));
                positions.push(link.to);
            }
            next += 1;
        }
        add_entities(&mut view);
        view
    }

    /// `customer_id` leads to a customer, and `origin` to an origin.
    fn noun_of(&self, link: &Link) -> String {
        let mut words = text::words(&link.column);
        let is_key_word = words.pop_if(|last| text::listed("id key code", last)).is_some();
        let is_one_of_several =
            self.links.iter().filter(|other| other.from == link.from && other.to == link.to).count() > 1;
        if words.is_empty() || !(is_key_word || is_one_of_several) {
            return table_noun(&self.tables[link.to]);
        }
        words.join(" ")
    }

    fn add_relation(&self, view: &mut View, position: usize, noun: String, link: Option<(FieldId, String)>) {
        let table = &self.tables[position];
        let summary = &self.summaries[position];
        let relation = view.relations.len();
        for (index, column) in summary.columns.iter().enumerate() {
            let name = &column.column.name;
            let is_linked = |link: &Link| link.from == position && link.column == *name;
            let is_key = table.primary_key == [name.clone()] || self.links.iter().any(is_linked);
            let role = role_of(column, is_key);
            let source = FieldSource::Stored(index);
            view.fields.push(Field { relation, name: name.clone(), kind: column.column.kind, role, source });
        }
        let mut alias = text::sql_name(&table.name);
        if view.relations.iter().any(|earlier| earlier.table.name.eq_ignore_ascii_case(&table.name)) {
            alias = text::sql_name(&format!("{}_{relation}", noun.replace(' ', "_")));
        }
        let depth = link.as_ref().map_or(0, |(key, _)| view.depth(*key) + 1);
        let reference = self.catalog.reference(table);
        view.relations.push(Relation {
            table: table.clone(),
            summary: summary.clone(),
            reference,
            alias,
            noun,
            depth,
            link,
        });
    }
}

fn table_noun(table: &Table) -> String {
    text::stem(&as_words(&table.name))
}

fn stored_field(view: &View, relation: usize, name: &str) -> Option<FieldId> {
    view.ids().find(|id| view.fields[*id].relation == relation && view.fields[*id].name == name)
}

fn field_in_words(view: &View, relation: usize, words: &str) -> Option<FieldId> {
    view.ids().find(|id| view.fields[*id].relation == relation && as_words(&view.fields[*id].name) == words)
}

/// One for each relation that a key leads to, and one for each other `thing_id`.
fn add_entities(view: &mut View) {
    for relation in 1..view.relations.len() {
        let Some((id, _)) = view.relations[relation].link else { continue };
        let label = label_of(view, relation).unwrap_or(id);
        let noun = view.relations[relation].noun.clone();
        view.entities.push(Entity { noun, id, label, relation: Some(relation) });
    }
    for id in view.ids() {
        let relation = view.fields[id].relation;
        let words = as_words(&view.fields[id].name);
        let Some(noun) = words.strip_suffix(" id") else { continue };
        let is_the_row_itself = noun == table_noun(&view.relations[relation].table);
        if is_the_row_itself || view.entities.iter().any(|entity| entity.noun == noun || entity.id == id) {
            continue;
        }
        let named = field_in_words(view, relation, &format!("{noun} name")).or(field_in_words(view, relation, noun));
        view.entities.push(Entity { noun: noun.into(), id, label: named.unwrap_or(id), relation: None });
    }
}

/// The field by which people know a relation's rows.
fn label_of(view: &mut View, relation: usize) -> Option<FieldId> {
    let noun = table_noun(&view.relations[relation].table);
    let names =
        [format!("{noun} name"), "name".into(), "full name".into(), "title".into(), noun, "company name".into()];
    let named = names.iter().filter_map(|words| field_in_words(view, relation, words));
    if let Some(found) = named.into_iter().find(|id| view.fields[*id].kind == Kind::Text) {
        return Some(found);
    }
    let first = field_in_words(view, relation, "first name")?;
    let last = field_in_words(view, relation, "last name")?;
    let sql = |text: &str| Piece::Sql(text.into());
    let pieces = vec![sql("concat_ws(' ', "), Piece::Field(first), sql(", "), Piece::Field(last), sql(")")];
    let source = FieldSource::Formula { pieces, note: None };
    view.fields.push(Field { relation, name: "full_name".into(), kind: Kind::Text, role: Role::Category, source });
    Some(view.fields.len() - 1)
}
