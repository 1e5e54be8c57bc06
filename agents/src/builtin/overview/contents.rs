//! What a table holds: its rows, its measures and their trends, its largest groups and its strong relations.

use super::{Finding, Survey};
use crate::{
    interpreter::{Grain, Span, has_long_history, measure_in_words, timeline},
    markdown::escape,
    view::{FieldId, Frame, Nature, Role, as_words, plural},
};
use candela_engine::{insight::Exposure, text};
use chrono::Datelike;

const MOST_MEASURES: usize = 4;
const MOST_DIMENSIONS: usize = 4;
const MOST_CORRELATED: usize = 8;
const MOST_RELATIONS: usize = 3;
const STRONG_CORRELATION: f64 = 0.6;
/// The share of an amount's variance that groups must account for.
const STRONG_GROUPING: f64 = 0.25;
const FEWEST_ROWS_RELATED: f64 = 20.0;

impl Survey<'_> {
    /// The amounts whose values may be shown, the likeliest first.
    pub(super) fn open_amounts(&self, most: usize) -> Vec<FieldId> {
        let is_open = |id: &FieldId| self.view.summary(*id).is_none_or(|summary| summary.exposure == Exposure::Values);
        self.view.amounts().into_iter().filter(is_open).take(most).collect()
    }

    /// The column that may tell the rows apart.
    pub(super) fn row_key(&self) -> Option<FieldId> {
        let view = self.view;
        let own_id = format!("{} id", view.relations[0].noun);
        let is_key = |id: &FieldId| {
            let name = &view.fields[*id].name;
            view.table().primary_key == [name.clone()] || ["id", &own_id].contains(&as_words(name).as_str())
        };
        view.ids().filter(|id| view.depth(*id) == 0).find(is_key)
    }

    /// What a row is and the period covered, and the number of rows.
    pub(super) async fn opening(&self) -> anyhow::Result<(String, f64)> {
        let view = self.view;
        let clock = view.clocks().first().copied();
        let is_text =
            |id: &FieldId| view.depth(*id) == 0 && *view.role(*id) == Role::Category && view.summary(*id).is_some();
        let candidates: Vec<FieldId> =
            self.row_key().into_iter().chain(clock).chain(view.ids().filter(is_text).take(3)).collect();
        let counts = self.row(&candidates, |frame| {
            let distinct = |id: &FieldId| format!(", COUNT(DISTINCT {}) AS different_{id}", frame.sql(*id));
            format!(
                "SELECT COUNT(*) AS row_count{} {}",
                candidates.iter().map(distinct).collect::<String>(),
                frame.from()
            )
        });
        let counts = counts.await?;
        let rows = counts.number("row_count");
        let table = view.table();
        let columns = text::counted(table.columns().len(), "column");
        let mut opening =
            format!("**{}** has {} and {columns}.", escape(&table.name), text::counted(rows as usize, "row"));
        if let Some(key) = candidates.iter().find(|id| rows > 1.0 && counts.number(&format!("different_{id}")) == rows)
        {
            opening += &format!(" There is one row for each {}.", self.name(*key));
        }
        if let Some((first, last)) = clock.and_then(|clock| view.days(clock)) {
            let is_years = clock.is_some_and(|clock| *view.role(clock) == Role::Year);
            let period =
                if is_years { format!("{} to {}", first.year(), last.year()) } else { format!("{first} to {last}") };
            opening += &format!(" It covers {period} ({}).", clock.map(|clock| self.name(clock)).unwrap_or_default());
        }
        let linked: Vec<String> = view.relations[1..].iter().map(|relation| escape(&relation.table.name)).collect();
        if !linked.is_empty() {
            opening += &format!(" Its keys lead to {}.", linked.join(", "));
        }
        Ok((opening, rows))
    }

    /// An amount with its natural aggregate, or the count of the rows.
    fn aggregate(&self, frame: &Frame, amount: Option<FieldId>) -> String {
        match amount {
            Some(id) if *self.view.role(id) == Role::Amount(Nature::Summed) => format!("SUM({})", frame.sql(id)),
            Some(id) => format!("AVG({})", frame.sql(id)),
            None => "COUNT(*)".into(),
        }
    }

    pub(super) async fn measures(&self) -> anyhow::Result<Vec<Finding>> {
        let mut amounts: Vec<Option<FieldId>> = self.open_amounts(MOST_MEASURES).into_iter().map(Some).collect();
        if amounts.is_empty() && timeline(self.view).is_some() {
            amounts.push(None);
        }
        let mut findings = Vec::new();
        for amount in amounts {
            let measure = measure_in_words(self.view, amount);
            let fields: Vec<FieldId> = amount.into_iter().collect();
            let figures = self.row(&fields, |frame| {
                let range =
                    amount.map(|id| format!(", MIN({0}) AS low, MAX({0}) AS high", frame.sql(id))).unwrap_or_default();
                format!("SELECT {} AS whole{range} {}", self.aggregate(frame, amount), frame.from())
            });
            let figures = figures.await?;
            if figures.number("whole").is_nan() {
                continue;
            }
            let mut text = format!("The {} is **{}**.", escape(&measure), figures.written("whole"));
            if amount.is_some() {
                text += &format!(" Single values run from {} to {}.", figures.written("low"), figures.written("high"));
            }
            for note in Frame::of(self.view, &fields).notes {
                text += &format!(" {}", escape(&note));
            }
            text += &self.trend(amount).await?;
            let question = match (timeline(self.view), amount) {
                (Some((_, grain, _)), _) => format!("Plot {measure} by {}", grain.name()),
                (None, Some(id)) => format!("Histogram of {}", self.view.spoken(id)),
                (None, None) => measure,
            };
            findings.push(Finding::new(text, question));
        }
        Ok(findings)
    }

    /// The last whole period against the one before. With two years of months, years are compared, so no season is.
    async fn trend(&self, amount: Option<FieldId>) -> anyhow::Result<String> {
        let Some((clock, grain, latest)) = timeline(self.view) else { return Ok(String::new()) };
        let first = self.view.days(clock).map_or(latest.first, |(first, _)| first);
        let reaching_back = |steps: i32| {
            let later = Span { first: grain.shift(latest.end, -steps)?, steps, ..latest };
            let earlier = later.previous()?;
            ((first - earlier.first).num_days() < 7).then_some((earlier, later))
        };
        let steps = if grain == Grain::Month {
            12
        } else if grain == Grain::Day {
            7
        } else {
            1
        };
        let Some((earlier, later)) = reaching_back(steps).or(reaching_back(1)) else { return Ok(String::new()) };
        let fields: Vec<FieldId> = amount.into_iter().chain([clock]).collect();
        let figures = self.row(&fields, |frame| {
            let is_years = *self.view.role(clock) == Role::Year;
            let edge = |day: chrono::NaiveDate| if is_years { day.year().to_string() } else { format!("DATE '{day}'") };
            let within = |span: &Span| {
                let test = format!("{0} >= {1} AND {0} < {2}", frame.sql(clock), edge(span.first), edge(span.end));
                format!("{} FILTER (WHERE {test})", self.aggregate(frame, amount))
            };
            format!("SELECT {} AS earlier, {} AS later {}", within(&earlier), within(&later), frame.from())
        });
        let figures = figures.await?;
        let percent = 100.0 * (figures.number("later") / figures.number("earlier") - 1.0);
        if !percent.is_finite() || figures.number("earlier") < 0.0 {
            return Ok(String::new());
        }
        let periods = match later.steps {
            1 => format!("In {} it was", later.spoken()),
            steps => format!("In the last {steps} whole {}s it was", grain.name()),
        };
        let direction = if percent < 0.0 { "lower" } else { "higher" };
        let before = if later.steps == 1 {
            format!("in {}", earlier.spoken())
        } else {
            format!("in the {} before", later.steps)
        };
        Ok(format!(" {periods} {:.1}% {direction} than {before}.", percent.abs()))
    }

    pub(super) async fn largest_groups(&self) -> anyhow::Result<Vec<Finding>> {
        let view = self.view;
        let is_summed = |id: &FieldId| {
            let is_never_negative = view
                .summary(*id)
                .and_then(|summary| summary.range.as_ref())
                .is_none_or(|(low, _)| !low.starts_with('-'));
            *view.role(*id) == Role::Amount(Nature::Summed) && is_never_negative
        };
        let amount = self.open_amounts(1).into_iter().find(is_summed);
        let measure = measure_in_words(view, amount);
        let mut findings = Vec::new();
        for dimension in view.dimensions(5000).into_iter().take(MOST_DIMENSIONS) {
            let fields: Vec<FieldId> = amount.into_iter().chain([dimension]).collect();
            let groups = self.rows(&fields, |frame| {
                let size = self.aggregate(frame, amount);
                let key = frame.sql(dimension);
                format!(
                    "SELECT {key} AS label, 100.0 * {size} / SUM({size}) OVER () AS share {} GROUP BY {key} \
                     ORDER BY 2 DESC NULLS LAST, 1 LIMIT 3",
                    frame.from()
                )
            });
            let mut shares = Vec::new();
            for group in groups.await?.iter().filter(|group| group.number("share").is_finite()) {
                let label = if group.text("label").is_empty() { "none" } else { group.text("label") };
                shares.push(format!("{} ({:.0}%)", escape(&text::clip(label, 40)), group.number("share")));
            }
            let noun = view.dimension_noun(dimension);
            let question = match view.value_count(dimension) {
                Some(..=12) => format!("Plot {measure} by {noun}"),
                _ => format!("Top 10 {} by {measure}", plural(&noun)),
            };
            findings.push(Finding::new(
                format!("By {}, in {}: {}.", escape(&noun), escape(&measure), shares.join(", ")),
                question,
            ));
        }
        if !findings.is_empty() {
            findings.extend(self.question_of_why(&measure));
        }
        Ok(findings)
    }

    /// It has no words of its own.
    fn question_of_why(&self, measure: &str) -> Option<Finding> {
        let (_, _, latest) = timeline(self.view).filter(|_| has_long_history(self.view))?;
        Some(Finding::new(String::new(), format!("Why did {measure} change in {}?", latest.spoken())))
    }

    pub(super) async fn relations(&self) -> anyhow::Result<Vec<Finding>> {
        let view = self.view;
        let mut amounts = self.open_amounts(MOST_CORRELATED);
        amounts.retain(|id| view.summary(*id).is_some());
        let mut pairs = Vec::new();
        for (position, first) in amounts.iter().enumerate() {
            pairs.extend(amounts[position + 1..].iter().map(|second| (*first, *second)));
        }
        let correlations = self.row(&amounts, |frame| {
            let correlation = |(first, second): &(FieldId, FieldId)| {
                format!(", CORR({}, {}) AS between_{first}_{second}", frame.sql(*first), frame.sql(*second))
            };
            format!(
                "SELECT COUNT(*) AS row_count{} {}",
                pairs.iter().map(correlation).collect::<String>(),
                frame.from()
            )
        });
        let correlations = correlations.await?;
        if correlations.number("row_count") < FEWEST_ROWS_RELATED {
            return Ok(Vec::new());
        }
        let coefficient =
            |(first, second): &(FieldId, FieldId)| correlations.number(&format!("between_{first}_{second}"));
        pairs.retain(|pair| coefficient(pair).abs() >= STRONG_CORRELATION);
        pairs.sort_by(|first, second| coefficient(second).abs().total_cmp(&coefficient(first).abs()));
        let mut findings = Vec::new();
        for pair in pairs.iter().take(MOST_RELATIONS) {
            let verb = if coefficient(pair) > 0.0 { "rises" } else { "falls" };
            let text = format!(
                "As {} rises, {} {verb} (correlation {:.2}).",
                self.name(pair.0),
                self.name(pair.1),
                coefficient(pair)
            );
            findings.push(Finding::new(
                text,
                format!("Scatter plot of {} vs {}", view.spoken(pair.0), view.spoken(pair.1)),
            ));
        }
        if let Some(amount) = amounts.first() {
            findings.extend(self.strongest_grouping(*amount).await);
        }
        Ok(findings)
    }

    async fn strongest_grouping(&self, amount: FieldId) -> Option<Finding> {
        let mut strongest = (STRONG_GROUPING, None);
        for dimension in self.view.dimensions(30).into_iter().take(MOST_DIMENSIONS) {
            let test = |frame: &Frame| {
                format!("SELECT anova({}, {}) {}", frame.sql(amount), frame.sql(dimension), frame.from())
            };
            // A column that is empty beside the amount has too few rows to test.
            let Ok(tested) = self.row(&[amount, dimension], test).await else { continue };
            if tested.number("effect_size") > strongest.0 && tested.number("p_value") < 0.001 {
                strongest = (tested.number("effect_size"), Some(dimension));
            }
        }
        let noun = self.view.dimension_noun(strongest.1?);
        let text = format!(
            "The {} accounts for {:.0}% of the variation in {}.",
            escape(&noun),
            100.0 * strongest.0,
            self.name(amount)
        );
        Some(Finding::new(text, format!("Box plot of {} by {noun}", self.view.spoken(amount))))
    }
}
