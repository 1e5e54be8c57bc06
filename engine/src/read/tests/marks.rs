//! Marks in place of figures and beside them, and figures that are codes.

use super::{check, read_with};
use crate::{
    Engine,
    read::{Progress, ReadOptions},
};
use serde_json::json;

#[tokio::test]
async fn a_withheld_figure_is_missing_and_its_mark_is_named() {
    for mark in [
        "*",
        "**",
        ":",
        ": c",
        "..",
        "...",
        "…",
        "(D)",
        "(NA)",
        "[x]",
        "[low]",
        "np",
        "Suppressed",
        "#####",
        "#WERT!",
        "-Inf",
    ] {
        let csv = format!("town,jobs\nAshby,9\nBrigg,{mark}\nCorby,12\n");
        let note = format!("1 value read as missing ({mark})");
        check("t.csv", &[(csv.as_bytes(), "town:text,jobs:integer / Ashby|9 / Brigg|∅ / Corby|12", &note)]).await;
    }
}

#[tokio::test]
async fn a_letter_or_a_limit_among_amounts_is_missing() {
    for mark in ["x", "D", "(c)", "<5"] {
        let csv = format!("town,jobs\nAshby,900\nBrigg,{mark}\nCorby,12\n");
        let note = format!("1 value read as missing ({mark})");
        check("t.csv", &[(csv.as_bytes(), "town:text,jobs:integer / Ashby|900 / Brigg|∅ / Corby|12", &note)]).await;
    }
}

#[tokio::test]
async fn a_letter_among_small_numbers_is_a_value() {
    check("t.csv", &[(b"chromosome\n1\n22\nX\n", "chromosome:text / 1 / 22 / X", "\"X\" on line 4")]).await;
}

#[tokio::test]
async fn a_letter_that_is_a_mark_in_one_column_is_a_mark_in_the_next() {
    let csv = b"jobs,firms\n900,3\n450,4\nx,x\n";
    check("t.csv", &[(csv, "jobs:integer,firms:integer / 900|3 / 450|4 / ∅|∅", "missing (x)")]).await;
}

#[tokio::test]
async fn marks_among_text_are_text() {
    check("t.csv", &[(b"rating\n**\n***\ngood\n", "rating:text / ** / *** / good", "")]).await;
}

#[tokio::test]
async fn a_footnote_mark_is_taken_off_its_figure() {
    for cell in [
        "6806*", "6806 **", "6806†", "6806 r", "6806 [p]", "6806[12]", "6806 (a)", "6806¹", "*6806", "6806 2/",
        "6806 ep",
    ] {
        let csv = format!("town,jobs\nAshby,900\nBrigg,{cell}\n");
        let note = format!("a footnote mark was removed from 1 value, such as \"{cell}\" on line 3");
        check("t.csv", &[(csv.as_bytes(), "town:text,jobs:integer / Ashby|900 / Brigg|6806", &note)]).await;
    }
}

#[tokio::test]
async fn labels_that_resemble_footnoted_figures_stay_text() {
    check(
        "t.csv",
        &[
            (b"a\n12\n12 b\n", "a:text / 12 / 12 b", "line 3"),
            (b"a\n1\n2(a)\n", "a:text / 1 / 2(a)", "line 3"),
            (b"a\n720p\n1080\n", "a:text / 720p / 1080", ""),
            (b"a\n100 s\n250 s\n", "a:text / 100 s / 250 s", ""),
            (b"a\n4111****\n5500\n", "a:text / 4111**** / 5500", ""),
            (b"room\n101\n102 b\n", "room:text / 101 / 102 b", ""),
        ],
    )
    .await;
}

#[tokio::test]
async fn an_accountants_dash_is_zero() {
    let csv = b"a,n\nx,\" $ 1,200.00 \"\ny, $ -   \nz, $ (35.50)\n";
    check("t.csv", &[(csv, "a:text,n:number / x|1200.0 / y|0.0 / z|-35.5", "read as 0")]).await;
}

#[tokio::test]
async fn given_markers_replace_the_usual_marks() {
    let (engine, _folder) = Engine::scratch();
    let (table, _) = read_with(&engine, "t.csv", b"n\n900\nx\n-1\n", json!({"missing": ["-1"]})).await;
    assert_eq!(table, "n:text / 900 / x / ∅");
}

#[tokio::test]
async fn a_mark_far_down_a_long_file_is_missing_too() {
    let (engine, _folder) = Engine::scratch();
    let csv = format!("a,n\n{}y,x\nz,5*\n", "x,700\n".repeat(21_000));
    let (table, _) = read_with(&engine, "t.csv", csv.as_bytes(), json!({})).await;
    assert!(table.starts_with("a:text,n:integer") && table.ends_with("x|700 / y|∅ / z|5"));
}

#[tokio::test]
async fn codes_with_an_e_stay_text() {
    check("t.csv", &[(b"part\n1234\n12E4\n", "part:text / 1234 / 12E4", "codes such as 12E4")]).await;
}

#[tokio::test]
async fn exponents_among_measurements_are_numbers() {
    check("t.csv", &[(b"n,m\n1.5,1E+03\n12E4,2e3\n", "n:number,m:number / 1.5|1000.0 / 120000.0|2000.0", "")]).await;
}

#[tokio::test]
async fn a_point_that_could_mark_thousands_is_noted_in_tab_separated_text() {
    let tsv = b"a\tn\nx\t1.200\ny\t3.450\n";
    check("t.tsv", &[(tsv, "a:text,n:number / x|1.2 / y|3.45", "1.200 could be read two ways")]).await;
}

#[tokio::test]
async fn a_long_integer_beside_a_fraction_keeps_its_digits() {
    check(
        "t.json",
        &[
            (br#"[{"a": 9007199254740993}, {"a": 1e-2}]"#, "a:decimal / 9007199254740993.00 / 0.01", ""),
            (br#"[{"a": 9007199254740993}, {"a": 1e-30}]"#, "a:number / 9007199254740992.0 / 1e-30", "were rounded"),
        ],
    )
    .await;
}

#[tokio::test]
async fn a_stored_query_can_have_the_types_of_the_first_release() {
    let (engine, folder) = Engine::scratch();
    let path = folder.path().join("t.csv");
    std::fs::write(&path, "month,jobs,part,duration,n\n2024-01,**,12E4,01:00:00,-\n2024-02,5,7,02:00:00,1\n").unwrap();
    let options = ReadOptions { as_released: true, ..ReadOptions::default() };
    let table = engine.read_file(&path, "t.csv", &options, &Progress::default()).await.unwrap().remove(0);
    let kinds: Vec<&str> = table.columns().iter().map(|column| column.kind.name()).collect();
    assert_eq!(kinds, ["text", "text", "number", "time", "integer"]);
}

#[tokio::test]
async fn a_table_knows_that_the_first_release_typed_it_otherwise() {
    let (engine, folder) = Engine::scratch();
    let path = folder.path().join("t.csv");
    for (cell, is_new) in [("5*", true), ("-", false)] {
        std::fs::write(&path, format!("a,jobs\nx,7\ny,{cell}\n")).unwrap();
        let tables = engine.read_file(&path, "t.csv", &ReadOptions::default(), &Progress::default()).await.unwrap();
        assert_eq!(tables[0].findings.former.was_read_otherwise, is_new, "{cell}");
    }
}
