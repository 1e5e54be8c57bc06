//! What may be wrong with a table: missing values, duplicates, outliers and labels that are nearly the same.

use super::{Finding, Survey};
use crate::{
    builtin::numbers::number,
    markdown::escape,
    view::{FieldId, Role},
};
use candela_engine::{
    Kind,
    insight::Exposure,
    text::{self, sql_name},
};
use std::collections::HashMap;

const MOST_COLUMNS: usize = 200;
const MOST_OF_A_KIND: usize = 3;
const MOST_AMOUNTS: usize = 8;
/// An outlier lies this many times the middle 80% of the values beyond that middle.
const FENCE: f64 = 3.0;
/// A misspelling is this many times rarer than the label that it resembles.
const RARER: usize = 10;
const MOST_LABELS: usize = 300;

impl Survey<'_> {
    fn own_columns(&self) -> Vec<FieldId> {
        let is_own = |id: &FieldId| self.view.depth(*id) == 0 && self.view.summary(*id).is_some();
        self.view.ids().filter(is_own).take(MOST_COLUMNS).collect()
    }

    pub(super) async fn problems(&self, row_count: f64) -> anyhow::Result<Vec<Finding>> {
        let mut findings = self.missing_values(row_count).await?;
        findings.extend(self.duplicates().await?);
        findings.extend(self.outliers().await?);
        findings.extend(self.own_columns().into_iter().filter_map(|id| self.similar_labels(id)).take(MOST_OF_A_KIND));
        if findings.is_empty() {
            let text = "I found no missing values, repeated rows, far outliers or near-duplicate labels.".into();
            findings.push(Finding { text, question: None });
        }
        Ok(findings)
    }

    async fn missing_values(&self, row_count: f64) -> anyhow::Result<Vec<Finding>> {
        let mut columns = self.own_columns();
        let counts = self.row(&columns, |frame| {
            let counts: Vec<String> =
                columns.iter().map(|id| format!("COUNT({}) AS present_{id}", frame.sql(*id))).collect();
            format!("SELECT {} {}", counts.join(", "), frame.from())
        });
        let counts = counts.await?;
        let missing = |id: &FieldId| row_count - counts.number(&format!("present_{id}"));
        columns.retain(|id| missing(id) > 0.0);
        columns.sort_by(|first, second| missing(second).total_cmp(&missing(first)));
        let Some(worst) = columns.first() else { return Ok(Vec::new()) };
        let counted: Vec<String> =
            columns.iter().map(|id| format!("{} ({})", self.name(*id), number(missing(id)))).collect();
        let text = format!("Values are missing in {}.", text::some_of(&counted, 6));
        Ok(vec![Finding::new(text, format!("Show rows with missing {}", self.view.spoken(*worst)))])
    }

    /// Rows that repeat a key, or else all their values.
    async fn duplicates(&self) -> anyhow::Result<Option<Finding>> {
        let view = self.view;
        let columns = self.row_key().map_or_else(|| self.own_columns(), |key| vec![key]);
        if !view.table().primary_key.is_empty() || columns.iter().any(|id| view.fields[*id].kind == Kind::Other) {
            return Ok(None);
        }
        let names: Vec<String> = columns.iter().map(|id| sql_name(&view.fields[*id].name)).collect();
        let repeated = format!(
            "SELECT {names}, COUNT(*) AS copies\nFROM {}\nGROUP BY {names}\nHAVING COUNT(*) > 1",
            view.relations[0].reference,
            names = names.join(", ")
        );
        let extra = self.row(&[], |_| format!("SELECT SUM(copies - 1) AS extra FROM ({repeated}) repeated")).await?;
        let extra = extra.number("extra");
        if extra.is_nan() {
            return Ok(None);
        }
        let what = self.row_key().map_or("every value".into(), |key| format!("the {}", self.name(key)));
        let verb = if extra == 1.0 { "repeats" } else { "repeat" };
        let text = format!("{} {verb} {what} of an earlier row.", text::counted(extra as usize, "row"));
        Ok(Some(Finding::new(text, format!("-- Show the repeated rows\n{repeated}\nORDER BY copies DESC"))))
    }

    async fn outliers(&self) -> anyhow::Result<Vec<Finding>> {
        let mut findings = Vec::new();
        for id in self.open_amounts(MOST_AMOUNTS) {
            let fields = [id];
            let middle = self.row(&fields, |frame| {
                let at = |share: f64| format!("PERCENTILE_CONT({share}) WITHIN GROUP (ORDER BY {})", frame.sql(id));
                format!("SELECT {} AS low, {} AS high {}", at(0.1), at(0.9), frame.from())
            });
            let middle = middle.await?;
            let reach = FENCE * (middle.number("high") - middle.number("low"));
            if !reach.is_normal() {
                continue;
            }
            let fences = [middle.number("low") - reach, middle.number("high") + reach];
            let far = self.row(&fields, |frame| {
                let value = frame.sql(id);
                format!(
                    "SELECT COUNT(*) AS row_count, MIN({value}) AS low, MAX({value}) AS high {} \
                     WHERE {value} < {:e} OR {value} > {:e}",
                    frame.from(),
                    fences[0],
                    fences[1]
                )
            });
            let far = far.await?;
            if far.number("row_count") > 0.0 && findings.len() < MOST_OF_A_KIND {
                let (farthest, end) = if far.number("low") < fences[0] {
                    (far.number("low"), "Bottom")
                } else {
                    (far.number("high"), "Top")
                };
                let count = far.number("row_count") as usize;
                let text = format!(
                    "In {}, {} far from the rest, such as {}.",
                    self.name(id),
                    values_lie(count),
                    number(farthest)
                );
                findings
                    .push(Finding::new(text, format!("{end} {} rows by {}", count.clamp(2, 20), self.view.spoken(id))));
            }
        }
        Ok(findings)
    }

    /// Labels that differ only in case, accents, spaces or signs, or a rare one that is a letter from a common one.
    fn similar_labels(&self, id: FieldId) -> Option<Finding> {
        let summary = self.view.summary(id).filter(|summary| summary.exposure == Exposure::Values)?;
        let labels = &summary.values;
        if *self.view.role(id) != Role::Category || labels.len() * 2 > self.view.relations[0].summary.rows {
            return None;
        }
        let mut by_letters: HashMap<String, &str> = HashMap::new();
        let mut pairs = Vec::new();
        for (label, count) in labels {
            let letters: String = text::fold(label)
                .chars()
                .filter(|letter| letter.is_alphanumeric() || "+#<>".contains(*letter))
                .collect();
            let common = labels.iter().take(MOST_LABELS).take_while(|(_, other_count)| *other_count >= RARER * count);
            let misspelled = common.map(|(other, _)| other.as_str()).find(|other| is_misspelling(label, other));
            if let Some(other) = by_letters.get(&letters).copied().or(misspelled) {
                pairs.push(format!(
                    "\"{}\" and \"{}\"",
                    escape(&text::clip(other, 40)),
                    escape(&text::clip(label, 40))
                ));
            }
            by_letters.entry(letters).or_insert(label);
        }
        pairs.first()?;
        let text =
            format!("Some labels in {} look the same: {}.", self.name(id), text::some_of(&pairs, MOST_OF_A_KIND));
        Some(Finding::new(text, format!("Count rows by {}", self.view.spoken(id))))
    }
}

fn values_lie(count: usize) -> String {
    format!("{} {}", text::counted(count, "value"), if count == 1 { "lies" } else { "lie" })
}

/// Labels that differ in a digit or in their last word are a series, such as "Firm A" and "Firm B".
fn is_misspelling(rare: &str, common: &str) -> bool {
    let is_word = |label: &str| label.chars().count() >= 5 && !label.contains(|letter: char| letter.is_ascii_digit());
    let ends_in_a_letter = text::words(rare).last().is_some_and(|last| last.chars().count() < 3);
    is_word(rare) && is_word(common) && !ends_in_a_letter && rare != common && text::is_one_edit_from(rare, common)
}
