//! What a text may claim of a result without a figure: which label leads, and which way the amounts go.

use super::series::{Point, Series};
use candela_engine::{Data, text};
use serde::{Deserialize, Serialize};
use std::cmp::Ordering;

const MOST_NAMED: usize = 12;
const HIGHEST: &str = "highest largest biggest greatest most best top peak peaked peaks leads lead led leading leader \
    strongest heaviest longest busiest first maximum record dominates";
const LOWEST: &str = "lowest smallest least fewest worst bottom weakest lightest shortest quietest minimum trough last";
const COMPARING: &str = "more less fewer higher lower larger smaller than ahead behind followed follows trails exceeds \
    beats outsold outsells second third";
const MOVING: &str = "rose rise rises rising risen fell fall falls falling fallen grew grow grows growing grown growth \
    increase increased increases increasing decrease decreased decreases decline declined declines declining drop \
    dropped drops up down upward downward shrank climbed improved worsened";
const LATEST: &str = "latest last recent recently now current currently ended ending";
const ENGLISH: &str = "the is are was were has have had of and for with to by";

/// How a result stood when a text was written, as far as that text speaks of it. It is stored with the text.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Standing {
    measures: Vec<MeasureStanding>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct MeasureStanding {
    name: String,
    highest: Option<String>,
    lowest: Option<String>,
    /// The labels that one sentence compares, the highest first.
    orders: Vec<Vec<String>>,
    /// Whether it ended above its start, and above the period before.
    directions: Option<[i8; 2]>,
    last_period: Option<String>,
}

/// The words of one sentence.
struct Sentence {
    words: Vec<String>,
    /// In another language, the lack of an English word means nothing.
    is_english: bool,
}

impl Sentence {
    fn all_in(text: &str) -> Vec<Self> {
        let is_english = text::words(text).iter().any(|word| text::listed(ENGLISH, word)) || text.len() < 60;
        let sentences = text.lines().flat_map(|line| line.split(". "));
        sentences.map(|sentence| Self { words: text::words(sentence), is_english }).collect()
    }

    fn says(&self, list: &str) -> bool {
        self.words.iter().any(|word| text::listed(list, word))
    }

    fn may_say(&self, list: &str) -> bool {
        !self.is_english || self.says(list)
    }

    fn names(&self, label: &str) -> bool {
        let stems = |words: &[String]| -> Vec<String> { words.iter().map(|word| text::stem(word)).collect() };
        let wanted = stems(&text::words(label));
        !wanted.is_empty() && stems(&self.words).windows(wanted.len()).any(|run| run == wanted)
    }

    fn names_part_of(&self, column: &str) -> bool {
        let is_telling = |word: &&String| word.len() > 2 && !text::listed("total average avg sum count mean", word);
        text::words(column).iter().filter(is_telling).any(|word| self.names(word))
    }
}

impl Standing {
    /// `is_about_it` says that the text stands in the result's own section.
    pub fn claimed_in(text: &str, data: &Data, is_about_it: bool) -> anyhow::Result<Self> {
        let sentences = Sentence::all_in(text);
        let all_series = Series::all_in(data)?;
        let mut measures = Vec::new();
        for (position, series) in all_series.iter().enumerate() {
            // A sentence that names no measure is taken to speak of the first.
            let is_meant = |sentence: &&Sentence| {
                let names_any = all_series.iter().any(|other| sentence.names_part_of(&other.measure.name));
                sentence.names_part_of(&series.measure.name)
                    || (position == 0 && !names_any && (is_about_it || !series.is_over_time))
            };
            let meant: Vec<&Sentence> = sentences.iter().filter(is_meant).collect();
            let claimed = MeasureStanding::claimed_in(&meant, series, is_about_it);
            if claimed != (MeasureStanding { name: claimed.name.clone(), ..MeasureStanding::default() }) {
                measures.push(claimed);
            }
        }
        Ok(Self { measures })
    }

    pub fn is_empty(&self) -> bool {
        self.measures.is_empty()
    }

    /// What these rows no longer bear out, in sentences that quote no label.
    pub fn broken_by(&self, data: &Data) -> anyhow::Result<Vec<String>> {
        let all_series = Series::all_in(data)?;
        let mut changes = Vec::new();
        for claimed in &self.measures {
            match all_series.iter().find(|series| series.measure.name == claimed.name) {
                Some(series) => changes.extend(claimed.broken_by(series)),
                None => changes.push("The rows that it compares are no longer there.".into()),
            }
        }
        Ok(changes)
    }
}

impl MeasureStanding {
    fn claimed_in(sentences: &[&Sentence], series: &Series, is_about_it: bool) -> Self {
        let ranked = series.ranked();
        let mut claimed = Self { name: series.measure.name.clone(), ..Self::default() };
        for sentence in sentences {
            // A period is written in too many ways to be found by its label.
            let extreme = |point: Option<&Point>, words: &str| {
                let label = &point?.label;
                let is_claimed = if series.is_over_time {
                    let is_extreme = |word: &String| text::listed(words, word) && !text::listed("first last", word);
                    let names_its_year = sentence.names(label.get(..4).unwrap_or(label));
                    sentence.words.iter().any(is_extreme) && (is_about_it || names_its_year)
                } else {
                    sentence.may_say(words) && sentence.names(label)
                };
                is_claimed.then(|| label.clone())
            };
            claimed.highest = claimed.highest.or(extreme(ranked.first(), HIGHEST));
            claimed.lowest = claimed.lowest.or(extreme(ranked.last(), LOWEST));
            if series.is_over_time {
                if sentence.may_say(MOVING) {
                    claimed.directions = directions(series);
                }
                if sentence.says(LATEST) {
                    claimed.last_period = series.points.last().map(|point| point.label.clone());
                }
            } else if sentence.may_say(COMPARING) {
                let named = ranked.iter().filter(|point| sentence.names(&point.label)).take(MOST_NAMED);
                let order: Vec<String> = named.map(|point| point.label.clone()).collect();
                if order.len() > 1 {
                    claimed.orders.push(order);
                }
            }
        }
        claimed
    }

    fn broken_by(&self, series: &Series) -> Vec<String> {
        let name = text::spoken(&self.name);
        let ranked = series.ranked();
        let value_of = |label: &String| ranked.iter().find(|point| point.label == *label).map(|point| point.value);
        let has_lost = |label: &Option<String>, holder: Option<&Point>| {
            label.as_ref().is_some_and(|label| value_of(label) != holder.map(|point| point.value))
        };
        let is_reordered = |order: &Vec<String>| {
            let values: Option<Vec<f64>> = order.iter().map(value_of).collect();
            !values.is_some_and(|values| values.iter().rev().is_sorted())
        };
        let mut changes = Vec::new();
        if has_lost(&self.highest, ranked.first()) {
            changes.push(format!("The highest {name} is now elsewhere."));
        }
        if has_lost(&self.lowest, ranked.last()) {
            changes.push(format!("The lowest {name} is now elsewhere."));
        }
        if changes.is_empty() && self.orders.iter().any(is_reordered) {
            changes.push(format!("The order by {name} has changed."));
        }
        if self.directions.is_some() && self.directions != directions(series) {
            changes.push(format!("The trend of {name} has changed."));
        }
        if self.last_period.is_some() && self.last_period.as_ref() != series.points.last().map(|point| &point.label) {
            changes.push("The data now ends in another period.".into());
        }
        changes
    }
}

fn directions(series: &Series) -> Option<[i8; 2]> {
    let [.., before, last] = &series.points[..] else { return None };
    let since = |earlier: &Point| last.value.partial_cmp(&earlier.value).unwrap_or(Ordering::Equal) as i8;
    Some([since(&series.points[0]), since(before)])
}
