//! Files that change while they are served.

use super::*;

/// Has every text file converted to the cache.
fn as_large() -> ReadOptions {
    ReadOptions { large_from: Some(0), ..ReadOptions::default() }
}

fn cached_files(folder: &Folder, extension: Option<&str>) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder.engine.cache_folder().join("files")).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().and_then(|found| found.to_str()) == extension).collect()
}

async fn read_as_upload(folder: &Folder, name: &str) -> Catalog {
    let tables = folder.engine.read_file(&folder.path(name), name, &as_large(), &Progress::default()).await;
    Catalog::of(tables.unwrap().into_iter().map(Arc::new))
}

#[tokio::test]
async fn an_edited_file_is_read_again_at_the_next_query() {
    let folder = Folder::with(&[("sales.csv", "units\n1\n")]);
    let catalog = folder.open().await.catalog().await;
    folder.write("sales.csv", "units,note\n1,\n5,new\n");
    let answer = folder.engine.query(&catalog, "SELECT sum(units), max(note) FROM sales").await.unwrap();
    assert_eq!(text_of(&answer.data), "6|new");
    assert_says(&answer.relevant_notes()[0], "sales.csv changed, so the table was read again");
    assert_says(&answer.relevant_notes()[0], "It has 2 rows, and had 1.");
}

#[tokio::test]
async fn an_edit_that_keeps_the_size_and_the_time_is_noticed() {
    let folder = Folder::with(&[("sales.csv", "units\n1\n")]);
    let opened = folder.open().await;
    let modified = std::fs::metadata(folder.path("sales.csv")).unwrap().modified().unwrap();
    // The system's clock for files moves in steps.
    tokio::time::sleep(std::time::Duration::from_millis(20)).await;
    folder.write("sales.csv", "units\n2\n");
    std::fs::File::options().write(true).open(folder.path("sales.csv")).unwrap().set_modified(modified).unwrap();
    assert_eq!(opened.rows(SUM).await, "2");
}

#[tokio::test]
async fn a_file_saved_with_the_same_rows_stays_the_same_table() {
    let folder = Folder::with(&[("sales.csv", "units\n1\n")]);
    let opened = folder.open().await;
    let before = opened.catalog().await;
    folder.write("sales.csv", "units\r\n1\r\n");
    assert!(opened.catalog().await.tables()[0].same_rows(&before.tables()[0]));
}

#[tokio::test]
async fn nothing_is_made_again_while_nothing_changes() {
    let folder = Folder::with(&[JANUARY, FEBRUARY, ("broken.csv", ""), ("people.parquet", "age\n1\n")]);
    let opened = folder.open().await;
    assert!(Arc::ptr_eq(&opened.location.loaded(), &opened.location.current().await));
}

#[tokio::test]
async fn a_deleted_parquet_file_is_an_error() {
    let folder = Folder::with(&[("sales.parquet", "units\n1\n")]);
    let opened = folder.open().await;
    folder.remove("sales.parquet");
    assert_eq!(opened.rows("SELECT count(*) FROM sales").await, "sales.parquet is no longer there.");
    assert_eq!(opened.listed().await, "");
}

#[tokio::test]
async fn a_file_that_comes_back_is_read_again() {
    let folder = Folder::with(&[("sales.csv", "units\n1\n")]);
    let opened = folder.locate("data/sales.csv", &ReadOptions::default(), None).await.unwrap();
    folder.remove("sales.csv");
    assert_eq!(opened.rows(SUM).await, "sales.csv is no longer there.");
    folder.write("sales.csv", "units\n7\n");
    assert_eq!(opened.rows(SUM).await, "7");
}

#[tokio::test]
async fn a_replaced_parquet_file_may_have_other_columns() {
    let folder = Folder::with(&[("sales.parquet", "units\n1\n")]);
    let opened = folder.open().await;
    assert_eq!(opened.rows(SUM).await, "1");
    folder.write("sales.parquet", "item,units\nnut,2.5\n");
    assert_eq!(opened.rows("SELECT * FROM sales").await, "nut|2.5");
}

#[tokio::test]
async fn a_truncated_parquet_file_is_an_error() {
    let folder = Folder::with(&[("sales.parquet", "units\n1\n")]);
    let opened = folder.open().await;
    std::fs::File::options().write(true).open(folder.path("sales.parquet")).unwrap().set_len(40).unwrap();
    assert_says(&opened.rows(SUM).await, "sales.parquet: ");
}

#[tokio::test]
async fn a_new_file_is_a_new_table() {
    let folder = Folder::with(&[("sales.csv", "units\n1\n")]);
    let opened = folder.open().await;
    folder.write("people.csv", "age\n1\n");
    assert_eq!(opened.listed().await, "people sales");
}

#[tokio::test]
async fn a_set_gains_a_file() {
    let folder = Folder::with(&[JANUARY, FEBRUARY]);
    let opened = folder.open().await;
    folder.write("sales_2024_03.csv", "item,units\nnut,4\n");
    assert_eq!(opened.rows(SUM).await, "7");
    assert_says(&opened.notes(SUM).await, "sales_2024_03.csv was added, so the table was read again");
}

#[tokio::test]
async fn a_set_stays_when_one_file_is_left() {
    let folder = Folder::with(&[JANUARY, FEBRUARY]);
    let opened = folder.open().await;
    folder.remove(JANUARY.0);
    assert_eq!(opened.rows(SUM).await, "2");
    assert_says(&opened.notes(SUM).await, "sales_2024_01.csv was removed");
}

#[tokio::test]
async fn a_named_glob_without_files_is_an_error() {
    let folder = Folder::with(&[JANUARY]);
    let opened = folder.open_as_sales("*.csv").await;
    folder.remove(JANUARY.0);
    assert_eq!(opened.rows(SUM).await, "None of its files can be read.");
}

#[tokio::test]
async fn a_copy_that_is_damaged_between_runs_is_made_again() {
    let folder = Folder::with(&[("sales.csv", "units\n1\n2\n")]);
    read_as_upload(&folder, "sales.csv").await;
    std::fs::write(&cached_files(&folder, Some("parquet"))[0], "damaged").unwrap();
    assert_eq!(rows_in(&folder.engine, &read_as_upload(&folder, "sales.csv").await, SUM).await, "3");
}

#[tokio::test]
async fn a_copy_that_is_deleted_while_in_use_is_made_again() {
    let folder = Folder::with(&[("sales.csv", "units\n1\n2\n")]);
    let catalog = read_as_upload(&folder, "sales.csv").await;
    std::fs::remove_dir_all(folder.engine.cache_folder()).unwrap();
    assert_eq!(rows_in(&folder.engine, &catalog, SUM).await, "3");
}

#[tokio::test]
async fn an_unpacked_file_that_is_cut_short_is_unpacked_again() {
    let folder = Folder::with(&[("other.csv", "")]);
    let file = std::fs::File::create(folder.path("sales.csv.gz")).unwrap();
    let mut packer = flate2::write::GzEncoder::new(file, flate2::Compression::fast());
    std::io::Write::write_all(&mut packer, b"units\n1\n2\n").unwrap();
    packer.finish().unwrap();
    folder.open().await;
    std::fs::write(&cached_files(&folder, None)[0], "units\n1\n").unwrap();
    assert_eq!(folder.open().await.rows(SUM).await, "3");
}

#[tokio::test]
async fn an_upload_that_is_cut_short_is_refused_every_time() {
    let folder = Folder::with(&[("sales.csv", "units\n1\n2\n")]);
    let catalog = read_as_upload(&folder, "sales.csv").await;
    folder.write("sales.csv", "units\n1\n");
    for _ in 0..2 {
        assert_says(&rows_in(&folder.engine, &catalog, SUM).await, "sales.csv has been changed or cut short");
    }
}
