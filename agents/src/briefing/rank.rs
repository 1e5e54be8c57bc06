//! Scores tables and columns for a question: by names, comments, values and keys.

use super::{schema::TableBrief, terms};
use candela_engine::text;
use std::collections::{HashMap, HashSet};

pub(super) struct Clues {
    pub words: HashSet<String>,
    /// A follow-up needs the tables of the last query.
    pub last_sql: Option<String>,
    /// Tables that the model asked to see.
    pub wanted: Vec<String>,
}

/// Whole words count in full; `sbtransaction` and `citation_num` also hold parts of them.
fn overlap(word: &str, own: &HashSet<String>) -> f64 {
    let partly = |term: &String| {
        (word.len() >= 4 && term.contains(word)) || (term.len() >= 4 && word.starts_with(term.as_str()))
    };
    if own.contains(word) {
        1.0
    } else if own.iter().any(partly) {
        0.6
    } else {
        0.0
    }
}

pub(super) fn score(tables: &mut [TableBrief], clues: &Clues) {
    let words: Vec<&String> = clues.words.iter().collect();
    let strengths = |own: &HashSet<String>| words.iter().map(|word| overlap(word, own)).collect::<Vec<f64>>();
    // For each table, how strongly it answers to each word.
    let mut evidence: Vec<Vec<f64>> = Vec::new();
    for table in tables.iter_mut() {
        let mut best: Vec<f64> = strengths(&terms(&table.table.name)).iter().map(|strength| strength * 3.0).collect();
        let mut raise = |more: &[f64], weight: f64| {
            best.iter_mut().zip(more).for_each(|(best, more)| *best = best.max(more * weight))
        };
        raise(
            &strengths(&terms(&format!("{} {}", table.about.as_deref().unwrap_or_default(), table.table.source))),
            1.5,
        );
        for column in &mut table.columns {
            let mut own = terms(&format!("{} {}", column.column.name, column.about.as_deref().unwrap_or_default()));
            let found = table
                .mentions
                .iter()
                .filter(|mention| mention.column == column.column.name && mention.likeness >= 0.85);
            own.extend(found.flat_map(|mention| terms(&mention.written)));
            let own = strengths(&own);
            column.score = own.iter().sum();
            raise(&own, 1.5);
        }
        evidence.push(best);
    }
    let rarity: Vec<f64> = (0..words.len())
        .map(|word| {
            (1.0 + tables.len() as f64 / evidence.iter().filter(|own| own[word] > 0.0).count().max(1) as f64).ln()
        })
        .collect();
    let weigh =
        |strengths: &[f64]| strengths.iter().zip(&rarity).map(|(strength, rarity)| strength * rarity).sum::<f64>();
    let mut coverage: HashMap<String, Vec<f64>> = HashMap::new();
    for (table, own) in tables.iter_mut().zip(&evidence) {
        table.score = weigh(own);
        coverage
            .entry(table.table.source.clone())
            .or_insert_with(|| own.clone())
            .iter_mut()
            .zip(own)
            .for_each(|(best, own)| *best = best.max(*own));
    }
    keep_join_paths(tables);
    let last_words = text::words(clues.last_sql.as_deref().unwrap_or_default()).join(" ");
    for table in tables.iter_mut() {
        // A question is nearly always about one source: the one that covers most of its words.
        table.score += weigh(&coverage[&table.table.source]);
        let is_wanted = clues
            .wanted
            .iter()
            .any(|name| [&table.reference, &table.table.name].iter().any(|own| own.eq_ignore_ascii_case(name)));
        let was_used = format!(" {last_words} ").contains(&format!(" {} ", text::words(&table.table.name).join(" ")));
        table.score += if is_wanted {
            1000.0
        } else if was_used {
            12.0
        } else {
            0.0
        };
    }
}

/// A table that links two of the best ones is needed as much as they are, whatever it is called.
fn keep_join_paths(tables: &mut [TableBrief]) {
    let mut best: Vec<usize> = (0..tables.len()).filter(|index| tables[*index].score > 0.0).collect();
    best.sort_by(|a, b| tables[*b].score.total_cmp(&tables[*a].score));
    best.truncate(5);
    let keys: Vec<HashSet<String>> = tables
        .iter()
        .map(|table| {
            table
                .columns
                .iter()
                .filter(|own| own.is_key || own.column.name.ends_with("id"))
                .map(|own| own.column.name.to_lowercase())
                .collect()
        })
        .collect();
    let points_to = |from: usize, to: usize| {
        let (near, far) = (&tables[from].table, &tables[to].table);
        let named = keys[from].contains(&format!("{}_id", text::stem(&far.name.to_lowercase())));
        near.source == far.source
            && (named
                || near.foreign_keys.iter().any(|key| key.table == far.name)
                || keys[from].intersection(&keys[to]).any(|key| key != "id"))
    };
    let bonuses: Vec<f64> = (0..tables.len())
        .map(|index| {
            let linked: Vec<f64> = best
                .iter()
                .filter(|other| **other != index && (points_to(index, **other) || points_to(**other, index)))
                .map(|other| tables[*other].score)
                .collect();
            linked.get(1).map_or(linked.first().map_or(0.0, |only| only * 0.2), |second| second * 0.8)
        })
        .collect();
    tables.iter_mut().zip(bonuses).for_each(|(table, bonus)| table.score += bonus);
}
