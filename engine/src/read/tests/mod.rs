//! Files as people save them, and the tables that they should give.

mod books;
mod dates;
mod json_shapes;
mod marks;
mod seeded;
mod sheets;
mod text;
mod units;

use super::{Progress, ReadOptions};
use crate::{Catalog, Data, Engine, Limits, Source};
use serde_json::json;
use std::{io::Write, path::PathBuf, time::SystemTime};

/// Each table as `name:type,…` and rows, then its notes; or the error.
async fn read_with(engine: &Engine, name: &str, bytes: &[u8], options: serde_json::Value) -> (String, String) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let options: ReadOptions = serde_json::from_value(options).unwrap();
    let tables = match engine.read_file(file.path(), name, &options, &Progress::default()).await {
        Ok(tables) => tables,
        Err(error) => return ("error".into(), error.message),
    };
    let mut lines = Vec::new();
    let mut notes = Vec::new();
    for table in tables {
        let sql = format!("SELECT * FROM \"{}\"", table.name);
        let answer = engine.query(&Catalog::new([&Source::new("test", [table])]), &sql).await.unwrap();
        lines.extend(lines_of(&answer.data));
        notes.extend(answer.notes());
    }
    (lines.join(" / "), notes.join(" "))
}

fn lines_of(data: &Data) -> Vec<String> {
    let header: Vec<String> =
        data.columns().iter().map(|column| format!("{}:{}", column.name, column.kind.name())).collect();
    let mut lines = vec![header.join(",")];
    for row in data.texts().unwrap() {
        let cells: Vec<&str> = row.iter().map(|cell| cell.as_deref().unwrap_or("∅")).collect();
        lines.push(cells.join("|"));
    }
    lines
}

/// Each case is a file's bytes, the table that they give, and words of its notes.
async fn check(name: &str, cases: &[(&[u8], &str, &str)]) {
    let (engine, _folder) = Engine::scratch();
    let mut wrong = Vec::new();
    for (bytes, table, note) in cases {
        let got = read_with(&engine, name, bytes, json!({})).await;
        if got.0 != *table || !got.1.contains(note) {
            wrong.push(format!("{:?} gave {got:?}", String::from_utf8_lossy(bytes)));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[tokio::test]
async fn numbers_are_read_as_they_were_meant() {
    check(
        "t.csv",
        &[
            (b"zip\n02134\n94110\n", "zip:text / 02134 / 94110", "02134"),
            (b"a;b\nx;1.234,50\ny;2,25\n", "a:text,b:number / x|1234.5 / y|2.25", "decimal comma"),
            (b"b\n1,5\n2,25\n", "b:number / 1.5 / 2.25", "decimal comma"),
            (b"a,b\nx,\"1,234\"\n", "a:text,b:integer / x|1234", "two ways"),
            (b"a;b\n1.234;2,5\n", "a:integer,b:number / 1234|2.5", "two ways"),
            (b"a\n\"$1,234.50\"\n($200.00)\n-$3\n", "a:number / 1234.5 / -200.0 / -3.0", "currency is $"),
            ("a\n$1\n€2\n".as_bytes(), "a:text / $1 / €2", "mixes units"),
            (b"a\n12%\n1.5 %\n", "a:number / 12.0 / 1.5", "% sign"),
            (b"id\n123456789012345678901234\n", "id:decimal / 123456789012345678901234", ""),
            (b"id\n9007199254740993\n0.5\n", "id:decimal / 9007199254740993.0 / 0.5", ""),
            (b"tel,ip\n+4712345678,192.168.100.200\n", "tel:text,ip:text / +4712345678|192.168.100.200", ""),
            ("n\n１２．５\n".as_bytes(), "n:number / 12.5", ""),
            (b"day\n45316\n", "day:integer / 45316", "spreadsheet's dates"),
            (b"n\n1\n2\nx\n", "n:text / 1 / 2 / x", "line 4"),
        ],
    )
    .await;
}

#[tokio::test]
async fn markers_mean_missing_unless_they_are_values() {
    check(
        "t.csv",
        &[
            (b"iso,gdp\nNA,1\nZA,NA\nBW,-\n", "iso:text,gdp:integer / NA|1 / ZA|∅ / BW|∅", "among codes"),
            (b"region\nNA\nEMEA\nAPAC\n", "region:text / NA / EMEA / APAC", "among codes"),
            (b"sex,risk\nMALE,None\nNA,Low\n", "sex:text,risk:text / MALE|None / ∅|Low", "read as missing"),
        ],
    )
    .await;
}

#[tokio::test]
async fn dates_are_read_only_when_clear() {
    check(
        "t.csv",
        &[
            (b"d\n01/02/2024\n25/02/2024\n", "d:date / 2024-02-01 / 2024-02-25", "day-first"),
            (
                b"d\n1/2/24 3:04 PM\n2/25/24 0:00\n",
                "d:timestamp / 2024-01-02T15:04:00 / 2024-02-25T00:00:00",
                "month-first",
            ),
            (b"d\n01/02/2024\n03/04/2024\n", "d:text / 01/02/2024 / 03/04/2024", "Set day_first"),
            (b"d\n13/02/2024\n02/13/2024\n", "d:text / 13/02/2024 / 02/13/2024", "mixes"),
            (b"d\n5-Mar-2024\n\"March 6th, 2024\"\n", "d:date / 2024-03-05 / 2024-03-06", ""),
            (b"d\n2024-06-02 00:28:47-07:00\n", "d:timestamp / 2024-06-02T07:28:47Z", "UTC"),
            (b"v,t\n1.2.10,10:30:00\n", "v:text,t:time / 1.2.10|10:30:00", ""),
        ],
    )
    .await;
}

#[tokio::test]
async fn the_table_is_found_among_its_trimmings() {
    check(
        "t.csv",
        &[
            (b"Report,,\n,,\na,b,c\nx,1,2\n,,\ny,3,4\n", "a:text,b:integer,c:integer / x|1|2 / y|3|4", "title row"),
            (b"sep=;\na;b\nx,y;1\n", "a:text,b:integer / x,y|1", ""),
            (b"a,n\nx,3\ny,4\nTotal,7\n\nSource: the shop\n", "a:text,n:integer / x|3 / y|4", "a total"),
            (b"a,n\nShell,3\nBP,4\nTotal,5\n", "a:text,n:integer / Shell|3 / BP|4 / Total|5", "Kept the last row"),
            (b"x,1.5\ny,2.5\n", "column_1:text,column_2:number / x|1.5 / y|2.5", "not a header"),
            (b"land,2019,2020\nx,1,2\n", "land:text,2019:integer,2020:integer / x|1|2", ""),
            (b",name\n0,a\n", "column_1:integer,name:text / 0|a", "header was empty"),
            (b"a,b\nx,1\na,b\ny,2,extra\n", "a:text,b:integer,column_3:text / x|1|∅ / y|2|extra", "more cells"),
            (b"a, b\rx, \"y, z\"\r", "a:text,b:text / x|y, z", ""),
            (b"a,b\n", "a:text,b:text", ""),
            (b"```csv\na,b\nx,1\ny,2\n```\n", "a:text,b:integer / x|1 / y|2", "footnote"),
            (b"a,b,c\n,kg,m\nx,1,2\ny,3,4\n", "a:text,b:integer,c:integer / x|1|2 / y|3|4", "row of units"),
            (b"a,b,c\n,-,kg\nx,1,2\ny,3,4\n", "a:text,b:integer,c:integer / x|1|2 / y|3|4", "row of units"),
            (b"a,b\n-,-\n1,2\n3,4\n", "a:integer,b:integer / ∅|∅ / 1|2 / 3|4", "read as missing"),
            (b"a,b\nx,1.5 kg\ny,2 kg\n", "a:text,b:text / x|1.5 kg / y|2 kg", "numbers end in \"kg\""),
        ],
    )
    .await;
}

#[tokio::test]
async fn a_row_of_units_is_set_aside_over_columns_with_gaps() {
    let csv = b"a,b,c\n,kg,m\nx,1,2\ny,,NA\nz,3,4\n";
    check("t.csv", &[(csv, "a:text,b:integer,c:integer / x|1|2 / y|∅|∅ / z|3|4", "row of units")]).await;
}

#[tokio::test]
async fn a_lone_currency_under_the_header_is_a_unit() {
    check("t.csv", &[(b"a,b\n,$\nx,1\ny,3\n", "a:text,b:integer / x|1 / y|3", "row of units")]).await;
}

#[tokio::test]
async fn nul_padding_is_no_part_of_a_value() {
    check("t.csv", &[(b"name,n\nAnn\0,1\nAnn,2\n", "name:text,n:integer / Ann|1 / Ann|2", "were removed")]).await;
}

#[tokio::test]
async fn a_spreadsheets_times_are_pointed_out() {
    check("t.csv", &[(b"timestamp\n45316.5\n", "timestamp:number / 45316.5", "dates with times")]).await;
}

#[tokio::test]
async fn faults_name_the_file_the_line_and_the_cause() {
    check(
        "t.csv",
        &[
            (b"", "error", "t.csv: the file is empty"),
            (b"\n \n", "error", "empty"),
            (b"a,b\n1,2\n3,\"oops\n4,5\n", "error", "line 3 is never closed"),
            (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01", "error", "not text"),
            (b"<!DOCTYPE html><html>", "error", "web page"),
        ],
    )
    .await;
    check(
        "t.json",
        &[
            (b"[{\"a\": 1},\n{\"a\": }]", "error", "line 2"),
            (format!("{}1{}", "{\"a\":".repeat(99), "}".repeat(99)).as_bytes(), "error", "deeper"),
        ],
    )
    .await;
}

#[tokio::test]
async fn json_comes_in_many_shapes() {
    check(
        "t.json",
        &[
            (
                br#"{"n": 2, "results": [{"id": 1, "at": {"city": "Oslo"}}, {"id": 2, "at": null}]}"#,
                "id:integer,at.city:text / 1|Oslo / 2|∅",
                "results",
            ),
            (
                b"{\"a\": 123456789012345678901}\n{\"b\": [1, 2], \"c\": \"\"}\n",
                "a:decimal,b:text,c:text / 123456789012345678901|∅|∅ / ∅|[1, 2]|",
                "",
            ),
            (
                b"{\"a\": NaN, \"b\": \"x\\\" NaN\"}\n{\"a\": -1}",
                "a:integer,b:text / ∅|x\" NaN / -1|∅",
                "NaN and Infinity",
            ),
            (br#"[["state", "n"], ["01", "5"]]"#, "state:text,n:integer / 01|5", ""),
            (
                br#"{"a": {"0": 1.234, "1": 2}, "b": {"0": true, "1": false}}"#,
                "a:number,b:boolean / 1.234|true / 2.0|false",
                "",
            ),
        ],
    )
    .await;
}

#[tokio::test]
async fn options_override_each_decision() {
    let (engine, _folder) = Engine::scratch();
    for (bytes, options, expected) in [
        (&b"d\n01/02/2024\n"[..], json!({"day_first": false}), "d:date / 2024-01-02"),
        (
            b"a:b\nNA:-999\n",
            json!({"separator": ":", "missing": ["-999"], "types": {"b": "integer"}}),
            "a:text,b:integer / NA|∅",
        ),
        (b"n\n\"1,234\"\n", json!({"decimal": ","}), "n:number / 1.234"),
        (
            b"x,y\na,n\nx,3\ny,4\nTotal,7\n",
            json!({"header_row": 2, "keep_total": true}),
            "a:text,n:integer / x|3 / y|4 / Total|7",
        ),
        (b"a\n\xe9\n", json!({"encoding": "windows-1251"}), "a:text / й"),
        (b"a\nx\n", json!({"types": {"a": "integer"}}), "error"),
    ] {
        assert_eq!(read_with(&engine, "t.csv", bytes, options).await.0, expected);
    }
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zipped(name: &str, bytes: &[u8]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    writer.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
    writer.write_all(bytes).unwrap();
    writer.finish().unwrap().into_inner()
}

#[tokio::test]
async fn limits_give_a_clear_refusal() {
    let folder = tempfile::tempdir().unwrap();
    let engine = Engine::new(folder.path(), Limits { unpacked_size: 1024, columns: 2, ..Limits::default() }).unwrap();
    let large = "a\n".repeat(5000).into_bytes();
    for (name, bytes, cause) in [
        ("t.csv.gz", gzipped(&large), "1 KB"),
        ("t.zip", zipped("t.csv", &large), "1 KB"),
        ("t.csv", b"a,b,c\n".into(), "2 columns"),
    ] {
        let (_, error) = read_with(&engine, name, &bytes, json!({})).await;
        assert!(error.contains(cause), "{error}");
    }
}

fn cached_copies(engine: &Engine) -> Vec<(PathBuf, SystemTime)> {
    let files = std::fs::read_dir(engine.cache_folder().join("files")).unwrap().flatten();
    let copies = files.filter(|file| file.path().extension().unwrap() == "parquet");
    copies.map(|file| (file.path(), file.metadata().unwrap().modified().unwrap())).collect()
}

#[tokio::test]
async fn a_large_file_is_converted_once_and_again_when_it_changes() {
    let (engine, folder) = Engine::scratch();
    let path = folder.path().join("big.csv");
    let copies = || cached_copies(&engine);
    let read = async || {
        engine.read_file(&path, "big.csv", &ReadOptions::default(), &Progress::default()).await.unwrap().remove(0)
    };
    let body = format!("text,n\n{}", format!("{},NA\n", "x".repeat(9000)).repeat(1000));
    std::fs::write(&path, &body).unwrap();
    let first = read().await;
    let made = copies();
    assert_eq!((read().await.notes, copies()), (first.notes.clone(), made.clone()));
    std::fs::write(&path, body + "y,1\n").unwrap();
    assert_eq!((first.rows, read().await.rows, copies().len()), (Some(1000), Some(1001), 1));
    assert_ne!(copies(), made);
}

/// The first rows give a guess, and what comes long after them still decides.
#[tokio::test]
async fn a_long_file_is_typed_by_its_last_rows_too() {
    let (engine, _folder) = Engine::scratch();
    let start = format!("n,x,d\n{}", "7,1.5,2024-01-31\n".repeat(21_000));
    for (last, types, ending, note) in [
        ("8,NA,2024-02-01", "n:integer,x:number,d:date", "8|∅|2024-02-01", "1 value read as missing"),
        ("8.5,1e3,2024-02-01", "n:number,x:number,d:date", "8.5|1000.0|2024-02-01", ""),
        ("007,2,2024-02-01", "n:text,x:number,d:date", "007|2.0|2024-02-01", "codes such as 007"),
        ("8,2,soon", "n:integer,x:number,d:text", "8|2.0|soon", "\"soon\" on line 21002"),
        ("8,2,2024-02-01,more", "n:integer,x:number,d:date,column_4:text", "|more", "extra columns"),
        ("147000,31500,Total", "n:integer,x:number,d:date", "7|1.5|2024-01-31", "a total of the rows above"),
    ] {
        let (table, notes) = read_with(&engine, "t.csv", format!("{start}{last}\n").as_bytes(), json!({})).await;
        let lines: Vec<&str> = table.split(" / ").collect();
        assert_eq!((lines[0], lines.len()), (types, 21_001 + usize::from(!last.contains("Total"))), "{last}");
        assert!(table.ends_with(ending) && notes.contains(note), "{last}: {:?} {notes}", lines.last());
    }
}

#[tokio::test]
async fn a_large_copy_starts_over_when_its_first_rows_misled() {
    let (engine, folder) = Engine::scratch();
    let path = folder.path().join("big.csv");
    std::fs::write(&path, format!("text,n\n{}y,0.5\n", format!("{},1\n", "x".repeat(400)).repeat(22_000))).unwrap();
    let tables = engine.read_file(&path, "big.csv", &ReadOptions::default(), &Progress::default()).await.unwrap();
    let answer =
        engine.query(&Catalog::new([&Source::new("test", tables)]), "SELECT count(*), sum(n) FROM big").await.unwrap();
    assert_eq!(json!(answer.data.values().unwrap()), json!([[22_001, 22_000.5]]));
}
