//! Fields that are computed: those that people taught, and a few that the columns imply.

use super::{
    Concept, Field, FieldId, FieldSource, Frame, Nature, Piece, Role, View, as_words,
    roles::{is_named_by, nature_by_name},
};
use crate::knowledge::KnowledgeEntry;
use candela_engine::{Catalog, Engine, Kind};
use regex::Regex;
use std::sync::LazyLock;

/// Text, a name that may follow its table's, or any one character.
static SQL_PARTS: LazyLock<Option<Regex>> =
    LazyLock::new(|| Regex::new(r#"(?s)'(?:[^']|'')*'|(?:\w+\.)?(?:"[^"]+"|[\p{L}_]\w*\(?)|."#).ok());

/// Adds a term or a metric whose text is one SQL expression over the view's columns.
pub(super) async fn add_taught(view: &mut View, entry: &KnowledgeEntry, engine: &Engine, catalog: &Catalog) {
    let definition = entry.text.trim().trim_matches('`');
    let Some(pieces) = pieces_of(view, definition) else { return };
    let note = Some(format!("\"{}\" is as it was taught: {definition}", entry.name));
    let source = FieldSource::Formula { pieces, note };
    view.fields.push(Field { relation: 0, name: entry.name.clone(), kind: Kind::Other, role: Role::Other, source });
    let id = view.fields.len() - 1;
    let frame = Frame::of(view, &[id]);
    // Over no rows, only an aggregate gives a row.
    let trial = format!("SELECT {} AS tried {} WHERE 1 = 0", frame.sql(id), frame.from());
    let Ok(answer) = engine.query(catalog, &trial).await else {
        view.fields.pop();
        return;
    };
    let kind = answer.data.columns()[0].kind;
    view.fields[id].kind = kind;
    view.fields[id].role = match kind {
        _ if answer.data.rows() > 0 && kind.is_numeric() => Role::Metric,
        _ if answer.data.rows() > 0 => Role::Other,
        Kind::Boolean => Role::Flag { yes: "true".into(), no: "false".into() },
        Kind::Text => Role::Category,
        _ if kind.is_numeric() => Role::Amount(nature_by_name(&entry.name)),
        _ => Role::Other,
    };
}

/// The expression in brackets, with its columns found. `None` if it could end those brackets, or names no column.
fn pieces_of(view: &View, expression: &str) -> Option<Vec<Piece>> {
    let mut pieces = vec![Piece::Sql("(".into())];
    let mut open_brackets: usize = 0;
    for part in SQL_PARTS.as_ref()?.find_iter(expression).map(|found| found.as_str()) {
        if part.ends_with('(') {
            open_brackets += 1;
        } else if part == ")" {
            open_brackets = open_brackets.checked_sub(1)?;
        }
        pieces.push(column_named(view, part).map_or_else(|| Piece::Sql(part.into()), Piece::Field));
    }
    pieces.push(Piece::Sql(")".into()));
    let names_column = pieces.iter().any(|piece| matches!(piece, Piece::Field(_)));
    let has_comment = expression.contains("--") || expression.contains("/*");
    (names_column && open_brackets == 0 && !has_comment).then_some(pieces)
}

fn column_named(view: &View, path: &str) -> Option<FieldId> {
    let (table, column) = match path.split_once('.') {
        Some((table, column)) if !path.starts_with('"') => (Some(table), column),
        _ => (None, path),
    };
    let is_it = |id: &FieldId| {
        let field = &view.fields[*id];
        let is_in_table =
            table.is_none_or(|table| view.relations[field.relation].table.name.eq_ignore_ascii_case(table));
        is_in_table && view.summary(*id).is_some() && field.name.eq_ignore_ascii_case(column.trim_matches('"'))
    };
    view.ids().find(is_it)
}

pub(super) fn add_implied(view: &mut View) {
    add_revenue(view);
    add_date(view);
}

/// A table of order lines often has a quantity and a price, and no amount.
fn add_revenue(view: &mut View) {
    let has_takings = !view.amounts_about(Concept::Takings).is_empty();
    let is_taught = view.fields.iter().any(|field| as_words(&field.name) == "revenue");
    let is_price =
        |id: &FieldId| matches!(view.role(*id), Role::Amount(_)) && is_named_by(&view.fields[*id].name, "price");
    let Some(price) = view.ids().find(is_price) else { return };
    let [quantity] = view.amounts_about(Concept::Quantity)[..] else { return };
    if has_takings || is_taught || is_named_by(&view.fields[quantity].name, "stock") {
        return;
    }
    let product = format!("{} times {}", view.spoken(quantity), view.spoken(price));
    let note = Some(format!("No column holds the revenue, so it is {product}, with no discount or tax."));
    let pieces = vec![Piece::Field(quantity), Piece::Sql(" * ".into()), Piece::Field(price)];
    let source = FieldSource::Formula { pieces, note };
    let role = Role::Amount(Nature::Summed);
    view.fields.push(Field { relation: 0, name: "revenue".into(), kind: Kind::Number, role, source });
}

/// A date that is stored as its year, month and perhaps day.
fn add_date(view: &mut View) {
    let part = |name: &str, role: Role| {
        let is_it = |id: &FieldId| view.depth(*id) == 0 && as_words(&view.fields[*id].name) == name;
        view.ids().find(is_it).filter(|id| *view.role(*id) == role && view.fields[*id].kind == Kind::Integer)
    };
    let Some((year, month)) = part("year", Role::Year).zip(part("month", Role::Ordinal)) else { return };
    let has_date = view.ids().any(|id| view.depth(id) == 0 && *view.role(id) == Role::Time);
    if has_date || view.value_count(month).is_none_or(|months| months > 12) {
        return;
    }
    let sql = |text: &str| Piece::Sql(text.into());
    let day = part("day", Role::Ordinal).map_or(sql("1"), Piece::Field);
    let pieces = vec![sql("make_date("), Piece::Field(year), sql(", "), Piece::Field(month), sql(", "), day, sql(")")];
    let source = FieldSource::Formula { pieces, note: None };
    view.fields.push(Field { relation: 0, name: "date".into(), kind: Kind::Date, role: Role::Time, source });
}
