use super::*;
use crate::{Look, Pinboard};
use candela_engine::{Catalog, Origin, Source, Table};
use serde_json::json;

/// Pins a query over the file sales.csv and the upload `shops`.
async fn pinned(desk: &Desk, sql: &str, origin: Origin) -> (Pinboard, Catalog, Engine) {
    let engine = Engine::new(desk.0.path().join("cache"), Limits::default()).unwrap();
    let read = async |name: &str| {
        engine
            .read_file(&desk.0.path().join(name), name, &Default::default(), &Default::default())
            .await
            .unwrap()
            .remove(0)
    };
    desk.write("shops.csv", "shop,town\nnorth,Oslo\nsouth,Rome\n");
    let mut shops: Table = read("shops.csv").await;
    shops.origin = origin;
    let catalog = Catalog::new(&[Source::new("books", [read("sales.csv").await]), Source::new("mine", [shops])]);
    std::fs::remove_file(desk.0.path().join("shops.csv")).unwrap();
    let (mut board, rows) = (Pinboard::new("Mine"), engine.query(&catalog, sql).await.unwrap().data);
    board.pin(&engine, desk.0.path(), "A pin", Look::Table, Some((sql, &catalog)), &rows).await.unwrap();
    (board, catalog, engine)
}

#[tokio::test]
async fn a_filter_applies_under_a_pinned_query_to_any_table_that_it_joins() {
    for sql in [
        "SELECT sum(price) FROM sales JOIN shops USING (shop)",
        "SELECT sum(price) FROM books.sales s, mine.shops t WHERE s.shop = t.shop AND '{{ shell(\"id\") }}' LIKE '{{%'",
    ] {
        let desk = Desk::new();
        let (mut board, ..) = pinned(&desk, sql, Origin::Upload).await;
        assert_eq!(board.pins().filterable, ["sales.shop", "item", "price", "day", "shops.shop", "town"]);
        board.set_filters(&["item".into(), "town".into()]).unwrap();
        let spec = desk.load(&board.yaml().unwrap()).await;
        for (state, sum) in
            [(json!({}), "10"), (json!({"town": "Oslo"}), "7"), (json!({"town": "Oslo", "item": "tea"}), "2")]
        {
            assert_eq!(shown(&spec, choosing(state), "0-0").await, sum, "{sql}");
        }
    }
}

#[tokio::test]
async fn a_database_is_read_through_the_server_and_its_url_is_left_to_the_environment() {
    let desk = Desk::new();
    let (mut board, catalog, engine) = pinned(&desk, "SELECT count(*) FROM shops", Origin::Database).await;
    assert!(board.yaml().unwrap().contains("url: {{ env(\"MINE_URL\") }}") && board.copies().is_empty());
    let spec = board.spec(&engine, desk.0.path(), &catalog).await.unwrap();
    assert_eq!(shown(&spec, Visitor::default(), "0-0").await, "2");
    assert!(board.unpin("0-0") && board.pins().filterable.is_empty());
    assert!(board.spec(&engine, desk.0.path(), &catalog).await.unwrap().has_layouts());
}
