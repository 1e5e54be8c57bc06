//! Which files form a set.

use super::*;
use crate::{Origin, Table};

fn one_row_each(names: &[&str]) -> Folder {
    let folder = Folder::with(&[]);
    for (position, name) in names.iter().enumerate() {
        folder.write(name, &format!("item,units\nnut,{}\n", 1 << position));
    }
    folder
}

#[tokio::test]
async fn names_decide_which_tables_are_listed() {
    for (names, listed) in [
        (&["sales_2024_01.csv", "sales_2024_02.csv"][..], "sales"),
        (&["Sales Jan 2024.csv", "Sales Feb 2024.csv"], "sales"),
        (&["sales2023q4.csv", "sales2024q1.csv"], "sales"),
        (&["2024-01-31 sales.csv", "2024-02-01 sales.csv"], "sales"),
        (&["sales-part-1.csv", "sales-part-2.parquet"], "sales"),
        (&["2024-01.csv", "2024-02.csv"], "data"),
        (&["2023/sales.csv", "2024/sales.csv"], "sales"),
        (&["2024/01/sales_1.csv", "2024/02/sales_1.csv"], "sales"),
        (&["part-00000-1f0c9a77-c000.csv", "part-00001-1f0c9a77-c000.csv"], "data"),
        (&["orders_1.csv", "orders_2.csv", "sales_1.csv", "sales_2.csv"], "orders sales"),
        (&["sales_north.csv", "sales_south.csv"], "sales sales_north sales_south"),
        (&["sales.csv", "sales_2023.csv", "sales_2024.csv"], "sales sales_parts"),
        (&["sales.csv", "sales (1).csv", "sales (2).csv"], "sales_1 sales_2 sales"),
        (&["sales.csv", "sales 2.csv", "sales 3.csv"], "sales_2 sales_3 sales"),
        (&["sales_v1.csv", "sales_v2.csv"], "sales_v1 sales_v2"),
        (&["sales_draft.csv", "sales_final.csv"], "sales_draft sales_final"),
        (&["sales_actual.csv", "sales_budget.csv"], "sales_actual sales_budget"),
        (&["sales_2024.csv", "sales_2024.parquet"], "data.sales_2024 data_2.sales_2024"),
        (&["north/sales.csv", "south/sales.csv"], "north.sales south.sales"),
    ] {
        assert_eq!(one_row_each(names).open().await.listed().await, listed, "{names:?}");
    }
}

#[tokio::test]
async fn a_copy_or_a_whole_year_is_left_out_and_named() {
    for other in [
        "sales_2024_01 (1).csv",
        "sales_2024_01 - Copy.csv",
        "sales_2024_02_final.csv",
        "sales_2024_02_v2.csv",
        "sales_2024_02.parquet",
        "sales_2024.csv",
        "sales_2024_q1.csv",
        "sales_all.csv",
    ] {
        let folder = one_row_each(&[JANUARY.0, FEBRUARY.0, other]);
        let opened = folder.open().await;
        assert_eq!(opened.rows(SUM).await, "3", "{other}");
        assert_says(&opened.notes(SUM).await, &format!("Left out {other}"));
    }
}

#[tokio::test]
async fn years_and_the_months_of_another_year_are_one_table() {
    let folder = one_row_each(&["sales_2023.csv", JANUARY.0, FEBRUARY.0]);
    assert_eq!(folder.open().await.rows(SUM).await, "7");
}

#[tokio::test]
async fn each_file_still_answers_to_its_name() {
    let folder = Folder::with(&[JANUARY, FEBRUARY]);
    assert_eq!(folder.open().await.rows("SELECT * FROM data.sales_2024_02").await, "bolt|2");
}

#[tokio::test]
async fn like_names_with_other_columns_are_no_set() {
    let folder = Folder::with(&[("report_1.csv", "item,units\nnut,1\n"), ("report_2.csv", "city,people\nUlm,2\n")]);
    assert_eq!(folder.open().await.listed().await, "report_1 report_2");
}

#[tokio::test]
async fn a_file_with_other_columns_is_named_and_stays_listed() {
    let folder = Folder::with(&[JANUARY, FEBRUARY, ("sales_2024_03.csv", "city,people\nUlm,2\n")]);
    let opened = folder.open().await;
    assert_eq!(opened.listed().await, "sales sales_2024_03");
    assert_says(&opened.notes(SUM).await, "Left out sales_2024_03.csv: its columns (city, people) do not fit");
}

#[tokio::test]
async fn a_file_that_cannot_be_read_is_named() {
    let folder = Folder::with(&[JANUARY, FEBRUARY, ("sales_2024_03.csv", "")]);
    assert_says(&folder.open().await.notes(SUM).await, "Left out sales_2024_03.csv: the file is empty.");
}

#[tokio::test]
async fn files_with_the_same_rows_get_a_warning() {
    let folder = Folder::with(&[JANUARY, (FEBRUARY.0, JANUARY.1)]);
    assert_says(&folder.open().await.notes(SUM).await, "sales_2024_02.csv repeats rows of sales_2024_01.csv");
}

#[tokio::test]
async fn a_named_glob_takes_every_file_and_warns_of_a_copy() {
    let folder = one_row_each(&["east.csv", "west.csv", "west_final.csv"]);
    let opened = folder.open_as_sales("*.csv").await;
    assert_eq!(opened.rows(SUM).await, "7");
    assert_says(&opened.notes(SUM).await, "It includes west_final.csv. The name suggests a copy");
}

#[tokio::test]
async fn a_named_glob_warns_of_a_year_beside_its_months() {
    let folder = one_row_each(&["sales_2024.csv", JANUARY.0, FEBRUARY.0]);
    assert_says(&folder.open_as_sales("*.csv").await.notes(SUM).await, "It includes sales_2024.csv.");
}

#[tokio::test]
async fn a_table_or_result_that_had_the_name_keeps_it() {
    let folder = Folder::with(&[JANUARY, FEBRUARY]);
    let result = Table::of_result("sales", &folder.engine.read_text("sales", "units\n40\n").data.unwrap(), None);
    let catalog = folder.open().await.catalog().await.with_results(vec![Arc::new(result.unwrap())]);
    assert_eq!(rows_in(&folder.engine, &catalog, SUM).await, "40");
}

#[tokio::test]
async fn keys_of_folders_are_columns() {
    let folder = one_row_each(&[
        "events/year=2023/city=New%20York/part-0.parquet",
        "events/year=2024/city=__HIVE_DEFAULT_PARTITION__/part-0.csv",
    ]);
    let opened = folder.open().await;
    assert_eq!(opened.listed().await, "events");
    let rows = opened.rows("SELECT year + 1, city, units FROM events ORDER BY 1").await;
    assert_eq!(rows, "2024|New York|1 / 2025|∅|2");
}

#[tokio::test]
async fn a_filter_on_a_key_spares_the_other_files() {
    let folder = one_row_each(&["year=2023/part-0.parquet", "year=2024/part-0.parquet"]);
    let catalog = folder.open().await.catalog().await;
    folder.remove("year=2023/part-0.parquet");
    let query = |sql| folder.engine.query_as_it_is(catalog.clone(), sql);
    assert_eq!(text_of(&query("SELECT units FROM data WHERE year > 2023").await.unwrap().data), "2");
    assert_says(&query("SELECT units FROM data").await.unwrap_err().message, "year=2023/part-0.parquet");
}

#[tokio::test]
async fn a_delta_table_gets_a_warning() {
    let folder = one_row_each(&["year=2023/part-0.parquet"]);
    folder.write("_delta_log/00000.json", r#"{"add": "year=2023/part-0.parquet"}"#);
    assert_says(&folder.open().await.notes("SELECT units FROM data").await, "The log in _delta_log is not read");
}

#[tokio::test]
async fn many_files_with_other_columns_each_are_no_set() {
    let folder = Folder::with(&[]);
    for number in 0..40 {
        folder.write(&format!("report_{number}.csv"), &format!("a{number},b{number}\n1,2\n"));
    }
    assert_eq!(folder.open().await.catalog().await.tables().len(), 40);
}

fn hundred_days() -> Folder {
    let folder = Folder::with(&[]);
    for day in 1..=100 {
        folder.write(&format!("sales_{day:03}.csv"), &format!("item,units\nnut,{day}\n"));
    }
    folder.write("sales_050.csv", "item,units,note\nnut,50.5,late\n");
    folder
}

#[tokio::test]
async fn a_query_on_one_of_many_files_leaves_the_others_unread() {
    let folder = hundred_days();
    let opened = folder.open().await;
    assert_eq!(opened.rows("SELECT note AS sales FROM sales_050").await, "late");
    assert!(opened.catalog().await.get("sales").unwrap().is_unread());
}

#[tokio::test]
async fn many_files_get_their_columns_and_types_when_they_are_needed() {
    let folder = hundred_days();
    let opened = folder.open().await;
    let stamp = opened.catalog().await.get("sales").unwrap().stamp.clone();
    assert_eq!(opened.rows("SELECT sum(units), max(note) FROM sales").await, "5050.5|late");
    let table = opened.catalog().await.get("sales").unwrap().clone();
    assert_eq!(table.rows, Some(100));
    assert_eq!(table.stamp, stamp);
    assert!(!opened.notes(SUM).await.contains("read again"));
}

#[tokio::test]
async fn uploads_of_like_names_form_a_set() {
    let folder = Folder::with(&[("first", JANUARY.1), ("second", FEBRUARY.1)]);
    let mut uploads = Vec::new();
    for (stored_as, name) in [("first", JANUARY.0), ("second", FEBRUARY.0)] {
        let path = folder.path(stored_as);
        let tables = folder.engine.read_file(&path, name, &ReadOptions::default(), &Progress::default()).await;
        uploads.push(Arc::new(Table { origin: Origin::Upload, ..tables.unwrap().remove(0) }));
    }
    let catalog = Catalog::of(folder.engine.with_sets(uploads).await);
    assert_eq!(catalog.tables().len(), 1);
    let rows = rows_in(&folder.engine, &catalog, "SELECT * FROM sales").await;
    assert_eq!(rows, "nut|1|sales_2024_01.csv / bolt|2|sales_2024_02.csv");
}

#[tokio::test]
async fn a_like_named_file_that_is_not_taken_in_is_named() {
    let folder = one_row_each(&[JANUARY.0, FEBRUARY.0, "sales_2024_03_east.csv"]);
    assert_says(&folder.open().await.notes(SUM).await, "Left out sales_2024_03_east.csv: the columns fit");
}

#[tokio::test]
async fn a_file_that_is_the_total_of_the_others_gets_a_warning() {
    let folder = Folder::with(&[
        ("sales_national.csv", "item,units\nnut,66\n"),
        ("sales_north.csv", "item,units\nnut,30\n"),
        ("sales_south.csv", "item,units\nnut,36\n"),
    ]);
    assert_says(&folder.open().await.notes(SUM).await, "sales_national.csv may be the total of the other files");
}

#[tokio::test]
async fn files_that_overlap_get_a_warning() {
    let folder = Folder::with(&[
        ("sales_1.csv", "day,units\n2024-01-05,1\n2024-02-10,10\n"),
        ("sales_2.csv", "day,units\n2024-02-10,10\n2024-03-10,100\n"),
    ]);
    assert_says(&folder.open().await.notes(SUM).await, "sales_1.csv and sales_2.csv seem to overlap");
}

#[tokio::test]
async fn a_column_that_a_folder_supplies_is_not_called_null() {
    let folder = Folder::with(&[("year=2023/p.csv", "n,year\n1,2023\n"), ("year=2024/p.csv", "n\n2\n")]);
    let opened = folder.open().await;
    assert_eq!(opened.rows("SELECT year FROM data ORDER BY 1").await, "2023 / 2024");
    assert!(!opened.notes("SELECT year FROM data").await.contains("null"));
}

#[tokio::test]
async fn a_column_that_overrules_its_folder_says_so() {
    let folder = Folder::with(&[("year=2023/p.csv", "n,year\n1,1999\n"), ("year=2024/p.csv", "n,year\n2,2024\n")]);
    let opened = folder.open().await;
    assert_eq!(opened.rows("SELECT year FROM data ORDER BY 1").await, "1999 / 2024");
    assert_says(&opened.notes("SELECT year FROM data").await, "both the files and their folders");
}
