//! Mistakes that show only against the data, and their places.

use super::*;
use crate::Registry;

/// Each mistake as `line message`.
async fn mistakes(text: &str) -> Vec<String> {
    let folder = SpecFolder::new();
    let found = folder.load(text).await.check_data().await;
    found.iter().filter(|found| found.is_error).map(|found| format!("{} {}", found.line, found.message)).collect()
}

fn assert_found(found: &[String], expected: &[(usize, &str)]) {
    let fits = |(found, (line, words)): (&String, &(usize, &str))| {
        found.starts_with(&format!("{line} ")) && found.contains(words)
    };
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(fits), "{found:#?}");
}

#[tokio::test]
async fn a_missing_file_is_reported_once_at_its_line() {
    let text = "sources:\n  books:\n    type: file\n    tables:\n      costs: cots.csv\n      sales: sales.csv\n\
        layouts: [{table: costs, views: [{type: table}]}]";
    assert_found(&mistakes(text).await, &[(5, "cots.csv")]);
}

#[tokio::test]
async fn misspelt_columns_and_tables_are_reported_at_their_lines() {
    let text = format!(
        "{SOURCE}layouts:\n- views:\n  \
         - type: hvplot\n    x: shop\n    y: prise\n  \
         - type: table\n    filters:\n    - type: widget\n      field: itme\n  \
         - type: table\n    transforms:\n    - type: aggregate\n      by:\n      - shop\n      - dya\n  \
         - type: table\n    transforms:\n    - type: sql\n      query: SELECT * FROM sale\n  \
         - {{type: altair, x: 'mean(cost):Q'}}\n"
    );
    let expected = [(7, "mean \"price\""), (11, "mean \"item\""), (17, "\"dya\""), (21, "sale"), (22, "\"cost\"")];
    assert_found(&mistakes(&text).await, &expected);
}

#[tokio::test]
async fn a_column_that_a_transform_makes_is_no_mistake() {
    let view = "{type: hvplot, x: shop, y: twice, color: red, transforms: [{type: eval, expr: twice = price * 2}]}";
    assert_found(&mistakes(&format!("{SOURCE}layouts: [{{views: [{view}]}}]")).await, &[]);
}

#[tokio::test]
async fn what_needs_a_visitors_value_is_no_error() {
    let text = "sources: {s: {type: file, tables: {t: '{{ header(\"X-Team\") }}.csv'}}}";
    assert_found(&mistakes(text).await, &[]);
}

fn chain(length: usize, steps: &str) -> String {
    let mut text =
        format!("{SOURCE}layouts: [{{pipeline: p{length}, views: [{{type: string, field: item}}]}}]\npipelines:\n");
    for number in (1..=length).rev() {
        text += &format!("  p{number}: {{pipeline: p{}, {steps}}}\n", number - 1);
    }
    text + "  p0: {source: books}\n"
}

#[test]
fn a_chain_of_three_thousand_pipelines_validates() {
    let folder = SpecFolder::new();
    let path = folder.write("spec.yaml", &chain(3000, "filters: [{type: widget, field: shop}]"));
    assert!(Spec::validate(&path, &Functions::default(), &Registry::default()).unwrap().is_empty());
}

#[tokio::test]
async fn a_chain_of_three_thousand_pipelines_runs() {
    let folder = SpecFolder::new();
    let spec = folder.load(&chain(3000, "transforms: [{type: iloc, end: 3}]")).await;
    assert_eq!(shown(&spec, Visitor::default(), "0-0").await, "cake");
}

#[tokio::test]
async fn a_long_line_of_joins_is_refused_and_does_not_crash() {
    let folder = SpecFolder::new();
    let mut text = format!("{SOURCE}layouts: [{{pipeline: p200, views: [{{type: table}}]}}]\npipelines:\n");
    text += "  p0: {source: books}\n";
    for number in 1..=200 {
        let query = format!("{{type: sql, query: SELECT * FROM other, with: {{other: p{}}}}}", number - 1);
        text += &format!("  p{number}: {{source: books, transforms: [{query}]}}\n");
    }
    let spec = folder.load(&text).await;
    assert!(shown(&spec, Visitor::default(), "0-0").await.contains("more than 50 deep"));
}
