//! How good forecasts and anomalies are on generated series. docs/statistics.md gives the figures that this prints.

use super::{numbers, query, texts};
use chrono::{Days, Months, NaiveDate};
use std::f64::consts::TAU;

const SERIES: u64 = 120;

struct Generated {
    dates: Vec<NaiveDate>,
    values: Vec<f64>,
    season: usize,
    /// The standard deviation of each value's noise.
    noise: Vec<f64>,
}

fn normal(random: &mut fastrand::Rng) -> f64 {
    (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos()
}

/// Months, quarters or days, with a trend, a season and noise. Of every three, one has a level that wanders.
fn generate(seed: u64) -> Generated {
    let random = &mut fastrand::Rng::with_seed(seed);
    let (season, length) = [(12, 36..84), (12, 36..84), (4, 20..44), (7, 70..200)][seed as usize % 4].clone();
    let length = random.usize(length);
    let growth = random.f64() * 1.2 - 0.3;
    let swing = 0.05 + 0.25 * random.f64();
    let wave = |place: usize| (TAU * place as f64 / season as f64).sin();
    let pattern: Vec<f64> = (0..season).map(|place| swing * (wave(place) + 0.4 * normal(random))).collect();
    let noise_share = 0.02 + 0.06 * random.f64();
    let is_proportional = random.bool();
    let first = NaiveDate::from_ymd_opt(2005, 1, 1).unwrap();
    let mut series = Generated { dates: Vec::new(), values: Vec::new(), season, noise: Vec::new() };
    let mut wandering = 0.0;
    for time in 0..length {
        if seed.is_multiple_of(3) {
            wandering += 300.0 * noise_share * normal(random);
        }
        let level = 1000.0 * (1.0 + growth * time as f64 / length as f64) + wandering;
        let scale = if is_proportional { level } else { 1000.0 };
        series.values.push(level + scale * (pattern[time % season] + noise_share * normal(random)));
        series.noise.push(scale * noise_share);
        let months = Months::new((time * (12 / season)) as u32);
        series.dates.push(if season == 7 { first + Days::new(time as u64) } else { first + months });
    }
    series
}

fn csv(series: &Generated, length: usize) -> String {
    let rows = (0..length).map(|time| format!("{},{:.4}\n", series.dates[time], series.values[time]));
    format!("day,amount\n{}", rows.collect::<String>())
}

#[tokio::test]
async fn forecasts_beat_the_last_season_and_their_band_holds() {
    let mut error = 0.0;
    let mut naive_error = 0.0;
    let mut held = 0.0;
    let mut forecasts = 0.0;
    for seed in 0..SERIES {
        let series = generate(seed);
        let shown = series.values.len() - series.season;
        let sql = format!("SELECT forecast(day, amount, {}) FROM t", series.season);
        let answer = query(&csv(&series, shown), &sql).await.unwrap();
        let [forecast, low, high] = ["forecast", "low", "high"].map(|column| numbers(&answer, column));
        for (step, date) in texts(&answer, "time").iter().enumerate() {
            let time = series.dates.iter().position(|known| known.to_string() == *date).unwrap();
            let actual = series.values[time];
            error += (forecast[step] - actual).abs();
            naive_error += (series.values[time - series.season] - actual).abs();
            held += f64::from(low[step] <= actual && actual <= high[step]);
            forecasts += 1.0;
        }
    }
    println!("error ratio {:.3}; the band held for {held} of {forecasts}", error / naive_error);
    assert!(error / naive_error < 0.8);
    assert!((0.9..0.99).contains(&(held / forecasts)));
}

#[tokio::test]
async fn planted_anomalies_are_found_and_few_others() {
    let mut found = 0;
    let mut false_alarms = 0;
    for seed in 0..SERIES {
        let mut series = generate(seed);
        let planted = fastrand::Rng::with_seed(seed).usize(..series.values.len());
        series.values[planted] += series.noise[planted] * if seed % 5 < 3 { 10.0 } else { -10.0 };
        let answer = query(&csv(&series, series.values.len()), "SELECT anomalies(day, amount) FROM t").await.unwrap();
        let times = texts(&answer, "time");
        let is_found = times.contains(&series.dates[planted].to_string());
        found += u64::from(is_found);
        false_alarms += times.len() as u64 - u64::from(is_found);
    }
    println!("found {found} of {SERIES}, with {false_alarms} false alarms");
    assert!(found * 10 >= SERIES * 9);
    assert!(false_alarms * 10 <= SERIES);
}
