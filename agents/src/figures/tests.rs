use super::Evidence;
use candela_engine::{Data, Engine, Limits, polars::df, text::grouped};

async fn evidence(values: &[f64]) -> Evidence {
    let names: Vec<String> = (b'a'..).take(values.len()).map(|letter| char::from(letter).to_string()).collect();
    let data = Data::from_frame(&df!("name" => names, "amount" => values).unwrap()).unwrap();
    let summary = Engine::new("", Limits::default()).unwrap().summarize(&data, true).await.unwrap();
    Evidence::new(&data, &summary, "Top 10 in 2014").unwrap()
}

#[tokio::test]
async fn figures_are_found_in_any_spelling_and_linked_to_their_cells() {
    let evidence = evidence(&[1_234_567.0, 5076.016, 3700.66]).await;
    for text in [
        "1.2M",
        "1.23 million",
        "123万",
        "5,076.02 g",
        "5.076,0",
        "about 5,000",
        "1,375 more",
        "37% heavier",
        "1.4 times",
        "99.3%",
        "3 rows",
        "the top 10 of 2014",
    ] {
        let figures = evidence.check(text);
        assert!(!figures.is_empty() && figures.iter().all(|figure| figure.supported), "{text}");
    }
    for text in ["1.3M", "5,067", "5,000", "-5,076", "41% heavier", "2.9 times", "in 2015"] {
        assert!(evidence.check(text).iter().any(|figure| !figure.supported), "{text}");
    }
    assert!(evidence.check("1. On 2024-01-05 at 10:30, B12 was `42`").is_empty());
    let linked = &evidence.check("🐧 1,375 more")[0];
    assert_eq!(
        (linked.start, linked.end, linked.cells.iter().map(|cell| cell.row).collect::<Vec<_>>()),
        (3, 8, vec![1, 2])
    );
}

/// docs/trust.md reports what this prints.
#[tokio::test]
async fn seeded_set() {
    let mut random = fastrand::Rng::with_seed(7);
    let (mut total, mut flagged_right, mut caught_wrong) = (0, 0, 0);
    for _ in 0..200 {
        let scale = 10f64.powi(random.i32(2..8));
        let values: Vec<f64> = (0..random.usize(2..=12)).map(|_| (0.1 + random.f64()) * scale).collect();
        let evidence = evidence(&values).await;
        let (high, low, sum) = (values[0].max(values[1]), values[0].min(values[1]), values.iter().sum::<f64>());
        let sentences = |off: f64| {
            [
                format!("It is {}.", grouped((high * off).round())),
                format!("It is {:.2}.", low * off),
                if high > 1e6 {
                    format!("It is {:.1}M.", high * off / 1e6)
                } else {
                    format!("The total is {:.0}.", sum * off)
                },
                format!("It is {:.1} more.", (high - low) * off),
                format!("That is {:.2} times as much.", high / low * off),
                format!("It makes {:.1}% of all.", low / sum * 100.0 * off),
                format!("It is {:.0}% higher.", (high - low) / low * 100.0 * off),
            ]
        };
        let off = 1.0 + (0.05 + 0.45 * random.f64()) * if random.bool() { 1.0 } else { -1.0 };
        let is_flagged = |sentence: &String| evidence.check(sentence).iter().any(|figure| !figure.supported);
        for (right, wrong) in sentences(1.0).iter().zip(&sentences(off)).filter(|(right, wrong)| right != wrong) {
            total += 1;
            flagged_right += usize::from(is_flagged(right));
            caught_wrong += usize::from(is_flagged(wrong));
        }
    }
    println!("caught {caught_wrong} of {total} wrong figures, and flagged {flagged_right} of {total} right ones");
    assert!(caught_wrong * 100 >= total * 80 && flagged_right * 100 <= total);
}
