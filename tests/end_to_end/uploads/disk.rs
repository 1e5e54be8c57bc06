//! What uploads take and leave on disk.

use super::*;
use std::path::Path;

fn files_under(folder: &Path) -> usize {
    let Ok(entries) = std::fs::read_dir(folder) else { return 0 };
    entries.flatten().map(|entry| if entry.path().is_dir() { files_under(&entry.path()) } else { 1 }).sum()
}

fn copies(place: &Place, chat: &Chat<'_>) -> usize {
    files_under(&place.path(&format!(".state/conversations/{}/cache", chat.id)))
}

#[tokio::test]
async fn a_removed_upload_leaves_no_copies() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("sales.zip", zipped(&[("sales.csv", "a\n1\n")])).await;
    assert!(copies(&place, &chat) > 0);
    chat.call("DELETE /tables/sales", Value::Null).await;
    assert_eq!(copies(&place, &chat), 0);
}

#[tokio::test]
async fn what_a_file_unpacks_to_counts_against_the_limit() {
    let place = crate::team::place();
    let server = place.serve(&["--disk-per-person", "100KB"]).await;
    let ada = server.person("ada");
    let chat = ada.chat().await;
    let (status, problem) = chat.upload("small.zip", zipped(&[("large.csv", &"12345\n".repeat(50_000))])).await;
    assert_eq!(status, 507);
    assert_has(problem, "disk limit of 100 KB");
    assert_eq!(stored(&place, &chat) + copies(&place, &chat), 0);
    assert_eq!(chat.upload("fits.csv", "a\n1\n").await.0, 200);
}

#[tokio::test]
async fn an_upload_that_was_cut_short_on_disk_gives_no_rows() {
    let place = Place::new();
    let mut server = place.serve(&[]).await;
    let chat = server.chat().await;
    let id = chat.id.clone();
    chat.upload("sales.csv", "units\n1\n2\n").await;
    server.child.take().unwrap().kill().await.unwrap();
    for file in std::fs::read_dir(place.path(&format!(".state/conversations/{id}/tables"))).unwrap() {
        std::fs::write(file.unwrap().path(), "units\n1\n").unwrap();
    }

    let server = place.serve(&[]).await;
    let seen = server.open(&id).ask("SELECT count(*) FROM sales").await;
    assert!(seen.all("result").is_empty());
    assert_has(json!(seen.items), "missing or damaged. Upload it again.");
}
