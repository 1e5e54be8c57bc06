//! Scans the dimensions for the few segments that account for a change.
//!
//! The surest segment is taken out of the rows, and the rest are scanned again. So a dimension that only moved along
//! with a cause is not named beside it, and the segments never overlap.

use super::evidence::{Evidence, Sides, Sums, bar, weigh};
use crate::{
    interpreter::Comparison,
    view::{FieldId, Frame},
};
use anyhow::{anyhow, bail};
use candela_engine::{Catalog, Engine, Kind, text::quote_text};
use indexmap::IndexMap;

const MOST_CAUSES: usize = 3;
/// The dimensions with the surest values are also scanned in pairs.
const PAIRED_DIMENSIONS: usize = 3;
const MOST_PAIRS: usize = 50_000;
/// A pair must beat both of its values by this share of their scores.
const PAIR_MARGIN: f64 = 1.08;
/// A cause accounts for at least this share of the change, and the search ends when less is left.
const LEAST_SHARE: f64 = 0.15;
/// A value counts as new or gone if the other side has so many rows of it.
const FEWEST_ROWS_MISSED: f64 = 5.0;
const LARGEST_PARTS: usize = 4;

type Value = Option<String>;
/// The sums for each combination of values.
type Cells = IndexMap<Vec<Value>, Sides>;

/// The rows that have one of the values in each of these fields.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Segment(pub Vec<(FieldId, Vec<Value>)>);

pub(super) struct Findings {
    /// A row belongs to the first that it fits.
    pub segments: Vec<Segment>,
    /// False if the segments are only the largest parts of a change in which nothing stands out.
    pub stand_out: bool,
}

#[derive(Clone)]
struct Candidate {
    segment: Segment,
    sides: Sides,
    evidence: Evidence,
}

/// The cells of one dimension, or of two.
struct Scan {
    fields: Vec<FieldId>,
    cells: Cells,
}

pub(super) struct Search<'a> {
    pub engine: &'a Engine,
    pub catalog: &'a Catalog,
    pub comparison: &'a Comparison<'a>,
    pub dimensions: &'a [FieldId],
}

/// How segments are judged in one round.
#[derive(Clone, Copy)]
struct Judge {
    all: Sides,
    is_ratio: bool,
    direction: f64,
}

impl Segment {
    pub fn condition(&self, frame: &Frame) -> String {
        let mut tests = Vec::new();
        for (field, values) in &self.0 {
            let subject = frame.sql(*field);
            let is_text = frame.view.fields[*field].kind == Kind::Text;
            let literals: Vec<String> =
                values.iter().flatten().map(|value| if is_text { quote_text(value) } else { value.clone() }).collect();
            tests.push(match &literals[..] {
                [] => format!("{subject} IS NULL"),
                [only] => format!("{subject} = {only}"),
                _ => format!("{subject} IN ({})", literals.join(", ")),
            });
        }
        tests.join(" AND ")
    }

    /// Whether a cell is sure to hold none of its rows.
    fn excludes(&self, fields: &[FieldId], cell: &[Value]) -> bool {
        let differs = |(field, value): (&FieldId, &Value)| {
            self.0.iter().any(|(named, values)| named == field && !values.contains(value))
        };
        fields.iter().zip(cell).any(differs)
    }
}

impl Scan {
    /// A dimension whose values are each on one side, as cities are for two countries, only repeats the question.
    fn has_both_sides(&self) -> bool {
        let shared = self.cells.values().filter(|sides| sides.before.rows > 0.0 && sides.after.rows > 0.0);
        total_of(shared).rows() > total_of(self.cells.values()).rows() / 4.0
    }
}

impl Findings {
    pub fn fields(&self) -> Vec<FieldId> {
        fields_of(&self.segments)
    }
}

fn fields_of(segments: &[Segment]) -> Vec<FieldId> {
    segments.iter().flat_map(|segment| &segment.0).map(|(field, _)| *field).collect()
}

fn total_of<'a>(cells: impl Iterator<Item = &'a Sides>) -> Sides {
    cells.fold(Sides::default(), |total, cell| total + *cell)
}

impl Judge {
    fn candidate(self, segment: Segment, sides: Sides) -> Candidate {
        Candidate { segment, sides, evidence: weigh(sides, self.all, self.is_ratio, self.direction) }
    }

    /// Positive for a segment that pulled the measure the way that it went.
    fn strength(self, candidate: &Candidate) -> f64 {
        candidate.evidence.score * self.direction
    }

    /// Each cell, and in one dimension also all the values that are gone, and all that are new.
    fn candidates(self, scan: &Scan) -> Vec<Candidate> {
        let mut candidates = Vec::new();
        for (values, sides) in &scan.cells {
            let conditions = scan.fields.iter().copied().zip(values.iter().map(|value| vec![value.clone()]));
            candidates.push(self.candidate(Segment(conditions.collect()), *sides));
        }
        let [field] = scan.fields[..] else { return candidates };
        let is_gone = |sides: &Sides| sides.after.rows == 0.0 && sides.before.rows >= FEWEST_ROWS_MISSED;
        let is_new = |sides: &Sides| sides.before.rows == 0.0 && sides.after.rows >= FEWEST_ROWS_MISSED;
        for belongs in [&is_gone as &dyn Fn(&Sides) -> bool, &is_new] {
            let cells: Vec<_> =
                scan.cells.iter().filter(|(values, sides)| values[0].is_some() && belongs(sides)).collect();
            if (2..=200).contains(&cells.len()) {
                let values = cells.iter().map(|(values, _)| values[0].clone()).collect();
                candidates.push(
                    self.candidate(Segment(vec![(field, values)]), total_of(cells.iter().map(|(_, sides)| *sides))),
                );
            }
        }
        candidates
    }

    fn surest(self, candidates: &[Candidate], least_excess: f64) -> Option<&Candidate> {
        let material = candidates.iter().filter(|candidate| candidate.evidence.excess * self.direction >= least_excess);
        // Of two dimensions that pick the same rows, the earlier one has fewer values.
        let rounded = |candidate: &Candidate| (self.strength(candidate) * 1e6).round();
        material.rev().max_by(|first, second| rounded(first).total_cmp(&rounded(second)))
    }

    /// The scores of the cells beside a segment, among themselves, in the scan that has most of them.
    fn scores_beside(self, segment: &Segment, scans: &[Scan]) -> Vec<f64> {
        let beside = |scan: &'_ Scan| -> Vec<Sides> {
            let is_seen_twice = |sides: &Sides| sides.before.rows > 0.0 && sides.after.rows > 0.0;
            let cells =
                scan.cells.iter().filter(|(cell, sides)| segment.excludes(&scan.fields, cell) && is_seen_twice(sides));
            cells.map(|(_, sides)| *sides).collect()
        };
        let cells = scans.iter().map(beside).max_by_key(Vec::len).unwrap_or_default();
        let all = total_of(cells.iter());
        cells.iter().map(|cell| weigh(*cell, all, self.is_ratio, 0.0).score).collect()
    }
}

impl Search<'_> {
    pub async fn run(&self) -> anyhow::Result<Findings> {
        let all = total_of(self.scan(&[], &[]).await?.cells.values());
        let is_ratio = self.comparison.rows(&[]).map_err(|reason| anyhow!(reason))?.denominator.is_some();
        for (side, name) in [all.before, all.after].iter().zip(self.comparison.side_names()) {
            if side.rows == 0.0 || (is_ratio && side.denominators == 0.0) {
                bail!("There are no rows for {name}, so there is nothing to compare.");
            }
        }
        let change = all.change(is_ratio);
        let least_excess = LEAST_SHARE * change.abs();
        let mut judge = Judge { all, is_ratio, direction: if change < 0.0 { -1.0 } else { 1.0 } };
        let mut segments = Vec::new();
        while segments.len() < MOST_CAUSES {
            let mut scans = Vec::new();
            for dimension in self.dimensions {
                let scan = self.scan(&[*dimension], &segments).await?;
                if scan.has_both_sides() {
                    scans.push(scan);
                }
            }
            let Some(cause) = self.surest_cause(judge, &mut scans, &segments, least_excess).await? else {
                if segments.is_empty() {
                    return Ok(Findings { segments: largest_parts(judge, &scans), stand_out: false });
                }
                break;
            };
            segments.push(cause.segment);
            judge.all = judge.all - cause.sides;
            let left = judge.all.change(is_ratio) * judge.direction;
            if left.is_nan() || left < least_excess {
                break;
            }
        }
        Ok(Findings { segments, stand_out: true })
    }

    /// `scans` holds those of single dimensions, and gains those of pairs.
    async fn surest_cause(
        &self,
        judge: Judge,
        scans: &mut Vec<Scan>,
        taken: &[Segment],
        least_excess: f64,
    ) -> anyhow::Result<Option<Candidate>> {
        let by_dimension: Vec<Vec<Candidate>> = scans.iter().map(|scan| judge.candidates(scan)).collect();
        let best_strength =
            |position: &usize| judge.surest(&by_dimension[*position], 0.0).map_or(0.0, |best| judge.strength(best));
        let mut order: Vec<usize> = (0..scans.len()).collect();
        order.sort_by(|first, second| best_strength(second).total_cmp(&best_strength(first)));
        order.truncate(PAIRED_DIMENSIONS);
        let mut pairs = Vec::new();
        for (place, first) in order.iter().enumerate() {
            for second in &order[place + 1..] {
                if scans[*first].cells.len() * scans[*second].cells.len() <= MOST_PAIRS {
                    let scan = self.scan(&[scans[*first].fields[0], scans[*second].fields[0]], taken).await?;
                    pairs.extend(judge.candidates(&scan));
                    scans.push(scan);
                }
            }
        }
        let singles = by_dimension.concat();
        let mut best = judge.surest(&singles, least_excess);
        let mut looked_at = singles.len();
        if let Some(pair) = judge.surest(&pairs, least_excess)
            && best.is_none_or(|single| judge.strength(pair) > PAIR_MARGIN * judge.strength(single))
            && judge.strength(pair) > bar(singles.len() + 3 * pairs.len(), &judge.scores_beside(&pair.segment, scans))
        {
            best = Some(pair);
            looked_at += pairs.len();
        }
        let is_sure =
            |best: &&Candidate| judge.strength(best) > bar(looked_at, &judge.scores_beside(&best.segment, scans));
        Ok(best.filter(is_sure).cloned())
    }

    /// The sums for each combination of the fields' values, without the rows of the segments that are `taken`.
    async fn scan(&self, fields: &[FieldId], taken: &[Segment]) -> anyhow::Result<Scan> {
        let rows = self.comparison.rows(&[fields, &fields_of(taken)].concat()).map_err(|reason| anyhow!(reason))?;
        let mut keys: Vec<String> = fields.iter().map(|field| rows.frame.sql(*field)).collect();
        keys.push(rows.is_after.clone());
        let numerator = format!("CAST({} AS DOUBLE PRECISION)", rows.numerator);
        let mut sums = format!("COUNT(*), SUM({numerator}), SUM({numerator} * {numerator})");
        if let Some(denominator) = &rows.denominator {
            let denominator = format!("CAST({denominator} AS DOUBLE PRECISION)");
            sums +=
                &format!(", SUM({denominator}), SUM({denominator} * {denominator}), SUM({numerator} * {denominator})");
        }
        let mut source = rows.source.clone();
        for segment in taken {
            source += &format!(" AND NOT COALESCE({}, false)", segment.condition(&rows.frame));
        }
        let sql = format!("SELECT {keys}, {sums} {source} GROUP BY {keys}", keys = keys.join(", "));
        let mut cells = Cells::new();
        for row in self.engine.query(self.catalog, &sql).await?.data.texts()? {
            let (values, rest) = row.split_at(fields.len());
            let number =
                |position: usize| rest.get(position + 1).and_then(|cell| cell.as_ref()?.parse().ok()).unwrap_or(0.0);
            let sums = Sums {
                rows: number(0),
                numerators: number(1),
                numerator_squares: number(2),
                denominators: number(3),
                denominator_squares: number(4),
                products: number(5),
            };
            let sides = cells.entry(values.to_vec()).or_default();
            let is_after = matches!(rest[0].as_deref(), Some("true" | "1"));
            *(if is_after { &mut sides.after } else { &mut sides.before }) = sums;
        }
        // The same rows must give the same answer, in whatever order a database sends them.
        cells.sort_keys();
        Ok(Scan { fields: fields.to_vec(), cells })
    }
}

/// The values that moved most, of the single dimension in which the change is most uneven.
fn largest_parts(judge: Judge, scans: &[Scan]) -> Vec<Segment> {
    let singles = scans.iter().filter(|scan| scan.fields.len() == 1);
    let by_dimension: Vec<Vec<Candidate>> = singles.map(|scan| judge.candidates(scan)).collect();
    let unevenness = |candidates: &Vec<Candidate>| {
        let luck = (2.0 * (candidates.len() as f64).ln()).sqrt();
        judge.surest(candidates, 0.0).map_or(f64::MIN, |best| judge.strength(best) - luck / 2.0)
    };
    let best = by_dimension.iter().rev().max_by(|first, second| unevenness(first).total_cmp(&unevenness(second)));
    let mut parts = best.cloned().unwrap_or_default();
    parts.retain(|part| part.segment.0[0].1.len() == 1);
    let pull = |part: &Candidate| {
        judge.direction * if judge.is_ratio { part.evidence.excess } else { part.sides.change(false) }
    };
    parts.sort_by(|first, second| pull(second).total_cmp(&pull(first)));
    parts.into_iter().take(LARGEST_PARTS).map(|part| part.segment).collect()
}
