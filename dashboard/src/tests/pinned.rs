//! Pins, and the spec that is written for them.

use super::*;
use crate::{Look, NewPin, Pinboard, PinnedRows, ServerTables};
use candela_engine::{Catalog, Origin, Source, Table};
use serde_json::json;

/// Pins a query over the file sales.csv and the upload `shops`.
async fn pinned(folder: &SpecFolder, sql: &str, origin: Origin) -> (Pinboard, ServerTables, Engine) {
    let engine = Engine::new(folder.0.path().join("cache"), Limits::default()).unwrap();
    let read = async |name: &str| {
        engine
            .read_file(&folder.0.path().join(name), name, &Default::default(), &Default::default())
            .await
            .unwrap()
            .remove(0)
    };
    folder.write("shops.csv", "shop,town\nnorth,Oslo\nsouth,Rome\n");
    let mut shops: Table = read("shops.csv").await;
    shops.origin = origin;
    let catalog = Catalog::new(&[Source::new("books", [read("sales.csv").await]), Source::new("mine", [shops])]);
    std::fs::remove_file(folder.0.path().join("shops.csv")).unwrap();
    let rows = PinnedRows::Query { sql: sql.into(), catalog: catalog.clone() };
    let pin = NewPin {
        title: "A pin".into(),
        look: Look::Table,
        figure: None,
        rows,
        warnings: Vec::new(),
        formats: Default::default(),
    };
    let mut board = Pinboard::new("Mine");
    board.pin(&engine, folder.0.path(), &catalog, pin).await.unwrap();
    (board, ServerTables { served: catalog, ..ServerTables::default() }, engine)
}

#[tokio::test]
async fn a_filter_applies_under_a_pinned_query_to_any_table_that_it_joins() {
    for sql in [
        "SELECT sum(price) FROM sales JOIN shops USING (shop)",
        "SELECT sum(price) FROM public.sales JOIN public . shops USING (shop)",
        "WITH sales AS (SELECT * FROM sales) SELECT sum(price) FROM sales JOIN shops USING (shop)",
        "WITH sales AS (SELECT * FROM books.sales) SELECT sum(price) FROM sales JOIN mine.shops USING (shop)",
        "SELECT sum(price) FROM books.sales s, mine.shops t WHERE s.shop = t.shop AND '{{ shell(\"id\") }}' LIKE '{{%'",
    ] {
        let folder = SpecFolder::new();
        let (mut board, server, engine) = pinned(&folder, sql, Origin::Upload).await;
        assert_eq!(board.pins().filterable, ["sales.shop", "item", "price", "day", "shops.shop", "town"]);
        board.set_filters(&["item".into(), "town".into()]).unwrap();
        let spec = folder.load(&board.yaml(&board.grants(&engine, &server)).unwrap()).await;
        for (state, sum) in
            [(json!({}), "10"), (json!({"town": "Oslo"}), "7"), (json!({"town": "Oslo", "item": "tea"}), "2")]
        {
            assert_eq!(shown(&spec, choosing(state), "0-0").await, sum, "{sql}");
        }
    }
}

/// The rows and the notes of a pinned query under one choice. The shop `east` has a sale, and no row in `shops`.
async fn under_choice(sql: &str, state: Value) -> (String, String) {
    let folder = SpecFolder::new();
    let (mut pins, server, engine) = pinned(&folder, sql, Origin::Upload).await;
    pins.set_filters(&["item".into(), "town".into(), "shop".into()]).unwrap();
    let spec = folder.load(&pins.yaml(&pins.grants(&engine, &server)).unwrap()).await;
    let notes = board(&spec, state.clone()).await.sections[0].cards[0].rows[0][0].notes.join(" ");
    (shown(&spec, choosing(state), "0-0").await, notes)
}

#[tokio::test]
async fn a_filter_on_the_optional_table_of_an_outer_join_chooses_among_the_joined_rows() {
    for from in [
        "sales LEFT JOIN shops USING (shop)",
        "sales s LEFT OUTER JOIN shops AS t ON s.shop = t.shop WHERE price > 9 OR price < 9",
        "shops RIGHT JOIN sales USING (shop)",
        "(sales FULL JOIN shops USING (shop))",
        "(SELECT town, price FROM books.sales LEFT JOIN mine.shops USING (shop)) AS joined",
    ] {
        let sql = format!("SELECT town, sum(price) FROM {from} GROUP BY 1 ORDER BY 1");
        for (state, rows) in [
            (json!({}), "Oslo,7 Rome,3 ,1"),
            (json!({"town": "Oslo"}), "Oslo,7"),
            (json!({"town": ["Rome", null]}), "Rome,3 ,1"),
            (json!({"town": "Oslo", "item": "tea"}), "Oslo,2"),
            (json!({"shop": ["east", "south"]}), "Rome,3 ,1"),
        ] {
            assert_eq!(under_choice(&sql, state.clone()).await, (rows.into(), String::new()), "{sql} {state}");
        }
    }
}

#[tokio::test]
async fn totals_of_the_optional_table_keep_their_empty_groups() {
    let sql = "SELECT town, count(price) FROM shops LEFT JOIN sales USING (shop) GROUP BY 1 ORDER BY 1";
    assert_eq!(under_choice(sql, json!({"item": "cake"})).await, ("Oslo,1 Rome,0".into(), String::new()));
    let idle = "SELECT town FROM shops LEFT JOIN sales USING (shop) GROUP BY 1 HAVING count(price) = 0";
    assert_eq!(under_choice(idle, json!({"item": "cake"})).await, ("Rome".into(), String::new()));
}

#[tokio::test]
async fn a_filter_that_stays_before_an_outer_join_says_so() {
    let unmatched =
        "SELECT town FROM (SELECT town, price FROM shops LEFT JOIN sales USING (shop)) j WHERE price IS NULL";
    let nested = "WITH sold AS (SELECT shop, sum(price) AS total FROM sales GROUP BY 1) \
        SELECT town, total FROM shops LEFT JOIN sold USING (shop) ORDER BY 1";
    for (sql, expected) in [(unmatched, "Rome"), (nested, "Oslo,5 Rome,")] {
        let (rows, notes) = under_choice(sql, json!({"item": "cake"})).await;
        assert_eq!(rows, expected);
        assert!(notes.contains("The filter Item applies to sales before an outer join."), "{notes}");
    }
}

#[tokio::test]
async fn a_database_is_read_through_the_server_and_its_url_is_left_to_the_environment() {
    let folder = SpecFolder::new();
    let (mut board, server, engine) = pinned(&folder, "SELECT count(*) FROM shops", Origin::Database).await;
    let grants = board.grants(&engine, &server);
    assert!(board.yaml(&grants).unwrap().contains("url: {{ env(\"MINE_URL\") }}") && board.copies().is_empty());
    let spec = board.spec(&engine, folder.0.path(), &grants).await.unwrap();
    assert_eq!(shown(&spec, Visitor::default(), "0-0").await, "2");
    assert!(board.unpin("0-0") && board.pins().filterable.is_empty());
    assert!(board.spec(&engine, folder.0.path(), &grants).await.unwrap().has_layouts());
}

/// Version 0.1 did not record whose rows a copy holds.
#[tokio::test]
async fn an_old_copy_is_refused_only_if_it_may_be_of_a_table_that_is_now_per_person() {
    let folder = SpecFolder::new();
    let (board, server, engine) = pinned(&folder, "SELECT count(*) FROM shops", Origin::Upload).await;
    let mut stored = json!(board);
    stored["tables"]["shops"].as_object_mut().unwrap().shift_remove("provenance").unwrap();
    let old_board: Pinboard = serde_json::from_value(stored).unwrap();
    let per_person = ServerTables { per_person: server.served, ..ServerTables::default() };
    for (server, expected) in [(ServerTables::default(), "2"), (per_person, "This view is not shown")] {
        let spec = old_board.spec(&engine, folder.0.path(), &old_board.grants(&engine, &server)).await.unwrap();
        assert!(shown(&spec, Visitor::default(), "0-0").await.starts_with(expected));
    }
}
