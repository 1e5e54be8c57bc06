//! Text that is not quite standard: its quotes, its spacing, its bytes and its end.

use super::{check, read_with};
use crate::Engine;
use serde_json::json;

#[tokio::test]
async fn stray_quotes_between_tabs_swallow_no_rows() {
    let tsv = b"id\tname\tn\n1\t\"Giant fern\t5\n2\tMoss\t6\n3\tPot 12\"\t8\n4\tAsh\t9\n";
    let table = "id:integer,name:text,n:integer / 1|\"Giant fern|5 / 2|Moss|6 / 3|Pot 12\"|8 / 4|Ash|9";
    check("t.tsv", &[(tsv, table, "kept as text, on line 2")]).await;
}

#[tokio::test]
async fn a_quote_between_tabs_need_never_be_closed() {
    check("t.tsv", &[(b"a\tb\nx\t\"y\nz\tw\n", "a:text,b:text / x|\"y / z|w", "line 2")]).await;
}

#[tokio::test]
async fn quoted_words_between_tabs_keep_their_quotes() {
    check("t.tsv", &[(b"a\tn\n\"Weird\" Al\t1\n", "a:text,n:integer / \"Weird\" Al|1", "")]).await;
}

#[tokio::test]
async fn a_stray_quote_leaves_properly_quoted_cells_alone() {
    let tsv = b"a\tn\tb\n\"x\t1\ty\n\"two\nlines\"\t2\t\"t\tab\"\n";
    check("t.tsv", &[(tsv, "a:text,n:integer,b:text / \"x|1|y / two\nlines|2|t\tab", "on line 2.")]).await;
}

#[tokio::test]
async fn stray_quotes_between_commas_swallow_no_rows() {
    let csv = b"name,n\n\"Giant fern,5\nMoss,6\nPot 12\",8\n";
    check("t.csv", &[(csv, "name:text,n:integer / \"Giant fern|5 / Moss|6 / Pot 12\"|8", "line 2")]).await;
}

#[tokio::test]
async fn an_address_of_several_lines_is_one_cell() {
    let csv = b"id,name,address\n1,Bo,\"12 Main St\nSalem, OR, USA\"\n";
    check("t.csv", &[(csv, "id:integer,name:text,address:text / 1|Bo|12 Main St\nSalem, OR, USA", "")]).await;
}

#[tokio::test]
async fn a_stray_quote_far_down_a_long_file_loses_no_row() {
    let (engine, _folder) = Engine::scratch();
    let rows = "some plant\t1\n".repeat(25_000);
    let tsv = format!("a\tn\n{rows}\"fern\t2\n{rows}");
    let (table, notes) = read_with(&engine, "t.tsv", tsv.as_bytes(), json!({})).await;
    assert_eq!(table.split(" / ").count(), 50_002);
    assert!(notes.contains("on line 25002."), "{notes}");
}

#[tokio::test]
async fn backslashed_quotes_shift_no_columns() {
    let csv = b"t,n\n\"The \\\"Red\\\", Green\",4\n\"size 5\\\"\",5\n\"a \\\"b\\\"\nc\",6\n";
    check("t.csv", &[(csv, "t:text,n:integer / The \"Red\", Green|4 / size 5\"|5 / a \"b\"\nc|6", "3 lines")]).await;
}

#[tokio::test]
async fn a_path_may_end_in_a_backslash() {
    check("t.csv", &[(b"path,n\n\"C:\\dir\\\",1\n\"D:\\\",2", "path:text,n:integer / C:\\dir\\|1 / D:\\|2", "")]).await;
}

#[tokio::test]
async fn quotes_that_were_not_doubled_stay_in_their_cell() {
    let csv = b"t,n\nx,3\n\"The \"Red\" Book, again\",4\n";
    check("t.csv", &[(csv, "t:text,n:integer / x|3 / The \"Red\" Book, again|4", "line 3")]).await;
}

#[tokio::test]
async fn no_separator_is_guessed_from_inside_quotes() {
    let body = "a|b|c\n".repeat(30) + "d";
    let csv = format!("page,body,n\nHome,\"{body}\",1\n");
    check("t.csv", &[(csv.as_bytes(), &format!("page:text,body:text,n:integer / Home|{body}|1"), "")]).await;
}

#[tokio::test]
async fn aligned_columns_may_hold_spaces_and_gaps() {
    let text =
        b"City       Max temp  Rain\n---------  --------  ----\nNew York       31.5    12\nOslo                    7\n";
    let table = "City:text,Max temp:number,Rain:integer / New York|31.5|12 / Oslo|∅|7";
    check("t.txt", &[(text, table, "separated by spaces")]).await;
}

#[tokio::test]
async fn aligned_numbers_may_hold_commas() {
    let text = b"town    people\nAshby    1,200\nBrigg   15,300\n";
    check("t.txt", &[(text, "town:text,people:integer / Ashby|1200 / Brigg|15300", "")]).await;
}

#[tokio::test]
async fn single_spaces_separate_figures() {
    check("t.txt", &[(b"x y\n1 2.5\n10 3\n", "x:integer,y:number / 1|2.5 / 10|3.0", "spaces")]).await;
}

#[tokio::test]
async fn quoted_cells_may_stand_between_spaces() {
    check("t.txt", &[(b"\"a b\" \"n\"\n\"x y\" 1\n", "a b:text,n:integer / x y|1", "a space")]).await;
}

#[tokio::test]
async fn one_column_of_text_with_spaces_stays_one() {
    check(
        "t.txt",
        &[
            (b"Full name\nAnn Lee\nBo Ek\n", "Full name:text / Ann Lee / Bo Ek", ""),
            (b"Home address\n12 Main\n7 High\n", "Home address:text / 12 Main / 7 High", ""),
            (b"Start time\n2024-01-02 10:00\n", "Start time:timestamp / 2024-01-02T10:00:00", ""),
        ],
    )
    .await;
}

#[tokio::test]
async fn a_bad_byte_spoils_only_its_cell() {
    let csv = b"a,n\n\xc3\xa9,1\n\xc3\xa8\xc3,2\n\xc3\xa0,3\n";
    check(
        "t.csv",
        &[(csv, "a:text,n:integer / é|1 / è\u{fffd}|2 / à|3", "not valid UTF-8 were read as \u{fffd}, on line 3.")],
    )
    .await;
}

#[tokio::test]
async fn a_file_that_stops_in_a_row_says_so() {
    let start = "id,day,name\n1,2024-01-05,Ann\n2,2024-01-06,Bo\n";
    let rows = "id:integer,day:date,name:text / 1|2024-01-05|Ann / 2|2024-01-06|Bo";
    for (end, last_row) in [("3,2024-0", "3|∅|∅"), ("3", "3|∅|∅"), ("3,2024-01-07,\"Lee, A", "3|2024-01-07|Lee, A")]
    {
        let csv = format!("{start}{end}");
        check("t.csv", &[(csv.as_bytes(), &format!("{rows} / {last_row}"), "middle of line 4")]).await;
    }
}

#[tokio::test]
async fn a_whole_last_row_needs_no_line_end() {
    let (engine, _folder) = Engine::scratch();
    let read = read_with(&engine, "t.csv", b"a,b\n1,x\n2,y\n3,\"z, w\"", json!({})).await;
    assert_eq!(read, ("a:integer,b:text / 1|x / 2|y / 3|z, w".into(), String::new()));
}

#[tokio::test]
async fn figures_that_fill_their_column_are_still_apart() {
    check("t.txt", &[(b"year spots\n1700   5\n1727 122\n", "year:integer,spots:integer / 1700|5 / 1727|122", "")])
        .await;
}

#[tokio::test]
async fn a_remark_beside_aligned_figures_joins_none_of_them() {
    let text = b"yyyy   sun\n1853  44.1#\n1854  12.0  Provisional\n";
    check("t.txt", &[(text, "yyyy:integer,sun:number,column_3:text / 1853|44.1|∅ / 1854|12.0|Provisional", "")]).await;
}

#[tokio::test]
async fn the_rule_under_a_header_is_no_row() {
    check("t.txt", &[(b" id | name\n----+-----\n  1 | Ann\n  2 | Bo\n", "id:integer,name:text / 1|Ann / 2|Bo", "")])
        .await;
}

#[tokio::test]
async fn a_code_in_a_formula_is_its_text() {
    check("t.csv", &[(b"zip,n\n=\"02134\",1\n", "zip:text,n:integer / 02134|1", "")]).await;
}

/// Nothing that is written by the standard may be taken for a fault and mended.
#[tokio::test]
async fn seeded_standard_text_is_left_as_it_is() {
    let (engine, _folder) = Engine::scratch();
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let separator = *random.choice(b",;\t").unwrap();
        let mut writer = csv::WriterBuilder::new().delimiter(separator).from_writer(Vec::new());
        writer.write_record(["id", "a", "b"]).unwrap();
        let mut expected = vec!["id:integer,a:text,b:text".to_string()];
        for id in 1..random.usize(3..9) {
            let mut cell = || {
                let pieces = ["\"", "\\", "\\\"", ",", ";", "\n", "word", "|", "\"\""];
                let inside: String = (0..random.usize(..6)).map(|_| random.choice(pieces).unwrap()).collect();
                format!("{}{inside}{}", random.choice(["w", "\"w"]).unwrap(), random.choice(["w", "\"", "\\"]).unwrap())
            };
            let row = [id.to_string(), cell(), cell()];
            writer.write_record(&row).unwrap();
            expected.push(row.join("|"));
        }
        let mut bytes = writer.into_inner().unwrap();
        bytes.pop_if(|_| random.bool());
        let (table, notes) = read_with(&engine, "t.csv", &bytes, json!({})).await;
        assert_eq!(table, expected.join(" / "), "seed {seed}: {notes}");
    }
}
