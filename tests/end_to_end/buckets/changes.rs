//! Files that change, come and go while the server runs.

use super::*;

/// Until the bucket is listed again a query may fail, or give the earlier rows. It must never give others.
async fn until_total(chat: &Chat<'_>, table: &str, earlier: &str, total: &str) {
    let has_changed = async || {
        let seen = chat.ask(&format!("SELECT sum(n) FROM {table}")).await;
        if seen.status == "failed" {
            assert_has(seen.last("error"), "changed");
            return false;
        }
        let rows = chat.rows(&seen).await;
        assert!(rows == json!([[earlier]]) || rows == json!([[total]]), "{rows}");
        tokio::time::sleep(std::time::Duration::from_millis(300)).await;
        rows == json!([[total]])
    };
    wait_until("the new rows", has_changed).await;
}

#[tokio::test]
async fn a_set_follows_its_files() {
    let server = Seaweed::start().await;
    server.put("lake/t/k=1/a.csv", "n\n1\n").await;
    let place = server.place();
    let candela = place.serve(&["s3://lake/t"]).await;
    let chat = candela.chat().await;
    server.put("lake/t/k=2/a.csv", "n\n20\n").await;
    until_total(&chat, "t", "1", "21").await;
    server.put("lake/t/k=2/a.csv", "n\n30\n").await;
    until_total(&chat, "t", "21", "31").await;
    server.delete("lake/t/k=1/a.csv").await;
    until_total(&chat, "t", "31", "30").await;
}

#[tokio::test]
async fn a_replaced_parquet_file_is_never_read_with_its_old_footer() {
    let server = Seaweed::start().await;
    server.put("lake/t.parquet", parquet("SELECT 1 AS n, 5 AS other")).await;
    let replacement = parquet("SELECT 7 AS other, 2 AS n");
    let place = server.place();
    let candela = place.serve(&["s3://lake/t.parquet"]).await;
    server.put("lake/t.parquet", replacement).await;
    until_total(&candela.chat().await, "t", "1", "2").await;
}

#[tokio::test]
async fn a_bucket_that_is_gone_fails_only_the_queries_that_need_it() {
    let server = Seaweed::start().await;
    server.put("lake/t.parquet", parquet("SELECT range AS n FROM range(5)")).await;
    let place = server.place();
    let candela = place.serve(&["s3://lake/t.parquet", PENGUINS]).await;
    drop(server);
    let chat = candela.chat().await;
    assert_has(chat.ask("SELECT sum(n) FROM t").await.last("error"), "the connection was refused");
    assert_eq!(chat.ask_for_rows("SELECT count(*) FROM penguins").await, json!([["344"]]));
}

#[tokio::test]
async fn a_bucket_that_hangs_holds_up_no_question_about_a_file() {
    let server = Seaweed::start().await;
    server.put("lake/rides.parquet", parquet("SELECT range AS n FROM range(5)")).await;
    let place = server.place();
    let candela = place.serve(&["s3://lake/rides.parquet", PENGUINS]).await;
    server.freeze();
    let chat = candela.chat().await;
    let started = std::time::Instant::now();
    assert_eq!(chat.ask_for_rows("How many penguins are there?").await, json!([["344"]]));
    assert!(started.elapsed().as_secs() < 28, "it waited until the bucket's request gave up");
}
