//! How surely a segment of the rows changed otherwise than the rest. No I/O.

use std::ops::{Add, Sub};

/// What some rows of one side add up to. A total has no denominators.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Sums {
    pub rows: f64,
    pub numerators: f64,
    pub numerator_squares: f64,
    pub denominators: f64,
    pub denominator_squares: f64,
    pub products: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Sides {
    pub before: Sums,
    pub after: Sums,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Evidence {
    /// How much of the whole change would be gone if the segment had moved like the rest.
    pub excess: f64,
    /// The excess in standard errors, with its sign.
    pub score: f64,
}

impl Sums {
    fn combined(self, other: Self, sign: f64) -> Self {
        Self {
            rows: self.rows + sign * other.rows,
            numerators: self.numerators + sign * other.numerators,
            numerator_squares: self.numerator_squares + sign * other.numerator_squares,
            denominators: self.denominators + sign * other.denominators,
            denominator_squares: self.denominator_squares + sign * other.denominator_squares,
            products: self.products + sign * other.products,
        }
    }

    pub fn ratio(&self) -> f64 {
        self.numerators / self.denominators
    }

    /// The sum of the squared misses of the rows from their own ratio.
    fn scatter(&self) -> f64 {
        let ratio = self.ratio();
        (self.numerator_squares - 2.0 * ratio * self.products + ratio * ratio * self.denominator_squares).max(0.0)
    }

    /// A few rows may agree by luck, so they are taken to vary at least as much as all do.
    fn variance_of_ratio(&self, all: &Self) -> f64 {
        self.scatter().max(all.scatter() * self.rows / all.rows) / self.denominators.powi(2)
    }
}

impl Add for Sides {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { before: self.before.combined(other.before, 1.0), after: self.after.combined(other.after, 1.0) }
    }
}

impl Sub for Sides {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { before: self.before.combined(other.before, -1.0), after: self.after.combined(other.after, -1.0) }
    }
}

impl Sides {
    pub fn rows(&self) -> f64 {
        self.before.rows + self.after.rows
    }

    pub fn change(&self, is_ratio: bool) -> f64 {
        if is_ratio { self.after.ratio() - self.before.ratio() } else { self.after.numerators - self.before.numerators }
    }
}

fn finite(number: f64) -> f64 {
    if number.is_finite() { number } else { 0.0 }
}

/// `direction` is the sign of the change that is to be explained.
pub(super) fn weigh(segment: Sides, all: Sides, is_ratio: bool, direction: f64) -> Evidence {
    if segment.rows() >= all.rows() {
        return Evidence::default();
    }
    if !is_ratio {
        return of_total(segment, all);
    }
    let rate = of_rate(segment, all);
    let mix = of_mix(segment, all);
    // A shift in the mix can be sure and yet move the ratio by nothing.
    let mix_matters = mix.excess * direction > 0.15 * all.change(true).abs();
    if mix_matters && mix.score * direction > rate.score * direction {
        return Evidence { excess: rate.excess + mix.excess, score: mix.score };
    }
    rate
}

fn of_total(segment: Sides, all: Sides) -> Evidence {
    let rest = all - segment;
    let share = segment.rows() / all.rows();
    let by_rows = all.after.rows / all.before.rows;
    let is_proportional = all.before.numerators * all.after.numerators > 0.0;
    let growth = if is_proportional { all.after.numerators / all.before.numerators } else { by_rows };
    let surplus = |sides: Sides| sides.after.numerators - growth * sides.before.numerators;
    let variance = |sides: Sides| {
        let apart = sides.after.numerator_squares + growth * growth * sides.before.numerator_squares;
        apart.max(growth.min(1.0) * (sides.after.numerator_squares + sides.before.numerator_squares))
    };
    let difference = (1.0 - share) * surplus(segment) - share * surplus(rest);
    let error = ((1.0 - share).powi(2) * variance(segment) + share * share * variance(rest)).sqrt();
    let rest_growth = rest.after.numerators / rest.before.numerators;
    let expected_growth = if is_proportional && rest_growth.is_finite() { rest_growth } else { growth };
    let excess = segment.after.numerators - expected_growth * segment.before.numerators;
    Evidence { excess: finite(excess), score: finite(difference / error) }
}

/// The segment's own ratio changed by more than that of the rest.
fn of_rate(segment: Sides, all: Sides) -> Evidence {
    let rest = all - segment;
    let difference = segment.change(true) - rest.change(true);
    let variance =
        |sides: Sides| sides.before.variance_of_ratio(&all.before) + sides.after.variance_of_ratio(&all.after);
    let weight = (segment.before.denominators / all.before.denominators)
        .midpoint(segment.after.denominators / all.after.denominators);
    Evidence {
        excess: finite(weight * difference),
        score: finite(difference / (variance(segment) + variance(rest)).sqrt()),
    }
}

/// The segment's weight changed, and its ratio is unlike that of the rest.
fn of_mix(segment: Sides, all: Sides) -> Evidence {
    let pooled = |sides: Sides| sides.before.combined(sides.after, 1.0).ratio();
    let shift =
        segment.after.denominators / all.after.denominators - segment.before.denominators / all.before.denominators;
    let excess = shift * (pooled(segment) - pooled(all - segment));
    let share = segment.rows() / all.rows();
    let row_shift = segment.after.rows / all.after.rows - segment.before.rows / all.before.rows;
    let error = (share * (1.0 - share) * (1.0 / all.before.rows + 1.0 / all.after.rows)).sqrt();
    // Of a segment that grew and its shrunken complement, the smaller one is named.
    let preference = if share > 0.5 { 0.999 } else { 1.0 };
    Evidence { excess: finite(excess), score: finite(preference * (row_shift / error).abs() * excess.signum()) }
}

/// The score that chance seldom gives the best of `candidates`.
///
/// The scores assume that rows come and vary at random. Rows that are totals already vary less, and rows that come in
/// bursts vary more. So the bar follows `other_scores`, those of the segments that are not in question.
pub(super) fn bar(candidates: usize, other_scores: &[f64]) -> f64 {
    let usual_bar = (2.0 * (candidates.max(4) as f64 / 0.15).ln()).sqrt();
    let freedom = other_scores.len() as f64 - 1.0;
    if freedom < 1.0 {
        return usual_bar;
    }
    let mut squares: Vec<f64> = other_scores.iter().map(|score| score * score).collect();
    squares.sort_by(f64::total_cmp);
    let mean_square = squares.iter().sum::<f64>() / squares.len() as f64;
    // The median of a squared standard normal value is 0.455.
    let typical_square = squares[squares.len() / 2] / 0.455;
    let widening = 1.0 + 6.0 / freedom;
    if mean_square * widening.powi(2) < 0.25 {
        usual_bar * widening * mean_square.sqrt()
    } else if freedom >= 8.0 && typical_square.min(mean_square) > 2.5 {
        usual_bar * typical_square.min(mean_square).sqrt()
    } else {
        usual_bar
    }
}
