//! Several tables on one sheet.

use super::*;
use crate::read::FileOrigin;

const STACKED: &str = "Item,Cost\nFlour,4\nEggs,3\n\nRole,Shift,Hours\nCook,early,30\nTill,late,20\n";

async fn all_shown(csv: &str) -> Vec<String> {
    let tables = tables_with(csv.as_bytes(), json!({})).await;
    tables.iter().map(|table| format!("{}: {}", table.name, shown(table))).collect()
}

#[tokio::test]
async fn stacked_tables_come_apart() {
    assert_eq!(
        all_shown(STACKED).await,
        ["t: Item|Cost / Flour|4 / Eggs|3", "t_table_2: Role|Shift|Hours / Cook|early|30 / Till|late|20"]
    );
}

#[tokio::test]
async fn tables_side_by_side_come_apart() {
    let csv = "Item,Cost,,Role,Hours\nFlour,4,,Cook,30\nEggs,3,,,\n";
    assert_eq!(all_shown(csv).await, ["t: Item|Cost / Flour|4 / Eggs|3", "t_table_2: Role|Hours / Cook|30"]);
}

#[tokio::test]
async fn an_empty_column_within_a_table_does_not_cut_it() {
    let csv = "Item,Cost,,Shop,Tax\nFlour,4,,Mill,1\nEggs,3,,Farm,2\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "Item|Cost|Shop|Tax / Flour|4|Mill|1 / Eggs|3|Farm|2");
}

#[tokio::test]
async fn a_given_header_row_chooses_the_table() {
    let tables = tables_with(STACKED.as_bytes(), json!({"header_row": 5})).await;
    assert_eq!(tables[0].column_names(), ["Role", "Shift", "Hours"]);
}

#[tokio::test]
async fn taking_back_a_header_joins_two_tables() {
    assert_eq!(table_with(STACKED, json!({"keep_rows": [5]})).await.rows, Some(5));
}

#[tokio::test]
async fn a_second_table_is_read_again_with_options_of_its_own() {
    let (engine, folder) = Engine::scratch();
    let path = folder.path().join("t.csv");
    std::fs::write(&path, STACKED).unwrap();
    let options = serde_json::from_value(json!({"skip_rows": [6], "types": {"Hours": "number"}})).unwrap();
    let origin = FileOrigin { path, name: "t.csv".into(), part: "t_table_2".into(), options, typed: false };
    assert_eq!(shown(&engine.reread(&origin).await.unwrap()), "Role|Shift|Hours / Till|late|20.0");
}

#[tokio::test]
async fn a_hidden_sheet_has_a_note() {
    let mut book = Workbook::new();
    book.add_worksheet().write_column(0, 0, ["a", "b"]).unwrap();
    book.add_worksheet().set_hidden(true).write_column(0, 0, ["c", "d"]).unwrap();
    let tables = tables_with(&book.save_to_buffer().unwrap(), json!({})).await;
    assert_eq!([notes(&tables[0]), notes(&tables[1])], ["", "The sheet \"Sheet2\" is hidden in the workbook."]);
}

#[tokio::test]
async fn no_arrangement_of_cells_makes_the_reader_panic() {
    let cells = ["", "", "", "a", "Total", "1", "2", "3", "2019", "2020", "2024-01-02", "NA", "# x", "Key:", "(kg)"];
    let (engine, folder) = Engine::scratch();
    let path = folder.path().join("t.csv");
    for seed in 0..1000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut csv = String::new();
        for _ in 0..random.usize(1..14) {
            let row: Vec<&str> = (0..random.usize(0..7)).map(|_| random.choice(cells).unwrap()).collect();
            csv += &format!("{}\n", row.join(","));
        }
        std::fs::write(&path, &csv).unwrap();
        let line = random.usize(..8);
        let options = [
            json!({}),
            json!({}),
            json!({"header_row": line}),
            json!({"header_rows": line}),
            json!({"skip_rows": [line], "keep_rows": [line + 1]}),
            json!({"unpivot": true, "fill_down": true}),
        ];
        let options: ReadOptions = serde_json::from_value(random.choice(options).unwrap()).unwrap();
        if let Err(error) = engine.read_file(&path, "t.csv", &options, &Progress::default()).await {
            let is_clear = ["empty", "no header on line", "set aside", "into rows"]
                .iter()
                .any(|cause| error.message.contains(cause));
            assert!(is_clear, "seed {seed}, {options:?}: {}\n{csv}", error.message);
        }
    }
}
