//! Means and central moments, which take the same memory for any number of rows.
//!
//! They are updated as deviations from the mean (Pébay, 2008), so a large offset such as a year costs no digits.

#[derive(Debug, Clone)]
pub(super) struct Moments {
    pub count: f64,
    pub means: Vec<f64>,
    /// For each pair of columns, the sum of the products of their deviations.
    products: Vec<f64>,
    /// The sums of the first column's deviations to the third and fourth power.
    pub cubes: f64,
    pub fourth_powers: f64,
}

impl Moments {
    pub fn new(columns: usize) -> Self {
        let products = vec![0.0; columns * columns];
        Self { count: 0.0, means: vec![0.0; columns], products, cubes: 0.0, fourth_powers: 0.0 }
    }

    pub fn product(&self, first: usize, second: usize) -> f64 {
        self.products[first * self.means.len() + second]
    }

    /// Of the first column, as are the next two.
    pub fn mean(&self) -> f64 {
        self.means[0]
    }

    pub fn squares(&self) -> f64 {
        self.products[0]
    }

    pub fn variance(&self) -> f64 {
        self.squares() / (self.count - 1.0)
    }

    pub fn skewness(&self) -> f64 {
        self.count.sqrt() * self.cubes / self.squares().powf(1.5)
    }

    pub fn add(&mut self, row: &[f64]) {
        if let Some(first) = row.first() {
            self.add_higher_powers(1.0, first - self.mean(), [0.0; 3]);
        }
        self.add_products(1.0, row);
    }

    pub fn merge(&mut self, other: &Self) {
        if other.count == 0.0 {
            return;
        }
        if !self.means.is_empty() {
            let powers = [other.squares(), other.cubes, other.fourth_powers];
            self.add_higher_powers(other.count, other.mean() - self.mean(), powers);
        }
        self.add_products(other.count, &other.means);
        for (product, added) in self.products.iter_mut().zip(&other.products) {
            *product += added;
        }
    }

    /// Takes in `added` rows whose mean lies `shift` above ours, and whose own sums of powers are given.
    fn add_higher_powers(&mut self, added: f64, shift: f64, [squares, cubes, fourth_powers]: [f64; 3]) {
        let had = self.count;
        let step = shift / (had + added);
        let between = shift * step * had * added;
        self.fourth_powers += fourth_powers
            + between * step * step * (had * had - had * added + added * added)
            + 6.0 * step * step * (had * had * squares + added * added * self.squares())
            + 4.0 * step * (had * cubes - added * self.cubes);
        self.cubes += cubes + between * step * (had - added) + 3.0 * step * (had * squares - added * self.squares());
    }

    /// Takes in `added` rows that all lie at `means`.
    fn add_products(&mut self, added: f64, means: &[f64]) {
        let total = self.count + added;
        let weight = self.count * added / total;
        let columns = self.means.len();
        for first in 0..columns {
            let shift = means[first] - self.means[first];
            for (second, mean) in means.iter().enumerate() {
                self.products[first * columns + second] += weight * shift * (mean - self.means[second]);
            }
        }
        for (mean, other) in self.means.iter_mut().zip(means) {
            *mean += (other - *mean) * (added / total);
        }
        self.count = total;
    }

    pub fn to_numbers(&self) -> Vec<f64> {
        [&[self.count, self.cubes, self.fourth_powers], &self.means[..], &self.products[..]].concat()
    }

    pub fn from_numbers(numbers: &[f64], columns: usize) -> Self {
        let (means, products) = numbers[3..].split_at(columns);
        Self {
            count: numbers[0],
            cubes: numbers[1],
            fourth_powers: numbers[2],
            means: means.into(),
            products: products.into(),
        }
    }
}
