//! JSON whose records are not simply an array.

use super::{check, read_with};
use crate::Engine;
use serde_json::json;

#[tokio::test]
async fn records_follow_their_metadata() {
    check("t.json", &[(br#"[{"page": 1}, [{"a": 1}, {"a": 2}]]"#, "a:integer / 1 / 2", "element 2")]).await;
}

#[tokio::test]
async fn records_are_keyed_by_date() {
    let json = br#"{"2024-01-01": {"open": 1}, "2024-01-02": {"open": 2}}"#;
    check("t.json", &[(json, "date:date,open:integer / 2024-01-01|1 / 2024-01-02|2", "Each key")]).await;
}

#[tokio::test]
async fn values_are_keyed_by_date_further_in() {
    let json = br#"{"meta": {"base": "EUR"}, "rates": {"2024-01-01": 1.5, "2024-01-02": 2}}"#;
    check("t.json", &[(json, "date:date,value:number / 2024-01-01|1.5 / 2024-01-02|2.0", "Left out: meta")]).await;
}

#[tokio::test]
async fn every_dates_array_of_records_is_read() {
    let json = br#"{"2024-01-01": [{"n": 1}, {"n": 2}], "2024-01-02": [{"n": 3}]}"#;
    check("t.json", &[(json, "date:date,n:integer / 2024-01-01|1 / 2024-01-01|2 / 2024-01-02|3", "")]).await;
}

#[tokio::test]
async fn columns_are_keyed_by_date() {
    let json = br#"{"low": {"2024-01-01": 1, "2024-01-02": 2}, "high": {"2024-01-02": 5}}"#;
    check("t.json", &[(json, "date:date,low:integer,high:integer / 2024-01-01|1|∅ / 2024-01-02|2|5", "")]).await;
}

#[tokio::test]
async fn records_are_keyed_by_id() {
    check("t.json", &[(br#"{"u1": {"n": 1}, "u2": {"n": 2}}"#, "key:text,n:integer / u1|1 / u2|2", "")]).await;
}

#[tokio::test]
async fn one_record_with_unlike_parts_stays_one_row() {
    check("t.json", &[(br#"{"at": {"x": 1}, "by": {"id": 2}}"#, "at.x:integer,by.id:integer / 1|2", "")]).await;
}

#[tokio::test]
async fn the_path_to_the_records_may_name_an_object() {
    let (engine, _folder) = Engine::scratch();
    let (table, _) =
        read_with(&engine, "t.json", br#"{"rates": {"USD": 1, "NOK": 11}}"#, json!({"records": "rates"})).await;
    assert_eq!(table, "key:text,value:integer / USD|1 / NOK|11");
}

#[tokio::test]
async fn lines_that_are_cut_off_keep_their_whole_records() {
    check("t.jsonl", &[(b"{\"a\": 1}\n{\"a\": 2}\n{\"a\"", "a:integer / 1 / 2", "middle of record 3")]).await;
}

#[tokio::test]
async fn an_array_that_is_cut_off_is_refused() {
    check("t.json", &[(b"[{\"a\": 1},\n{\"a\"", "error", "may have been cut off")]).await;
}

#[tokio::test]
async fn records_by_id_are_not_passed_over_for_an_array_inside_one() {
    let json = br#"{"a": {"tags": [{"x": 1}]}, "b": {"tags": []}, "c": {"tags": []}}"#;
    check("t.json", &[(json, r#"key:text,tags:text / a|[{"x": 1}] / b|[] / c|[]"#, "")]).await;
}

#[tokio::test]
async fn columns_lie_under_a_key() {
    let json = br#"{"lat": 1, "daily": {"time": ["2024-01-01", "2024-01-02"], "rain": [1, 2]}}"#;
    check("t.json", &[(json, "time:date,rain:integer / 2024-01-01|1 / 2024-01-02|2", "Left out: lat")]).await;
}
