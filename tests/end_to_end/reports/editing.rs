//! Editing, moving, removing and undoing.

use super::*;

const KINDS: &str = "title summary heading text chart table caveats queries";

async fn served() -> (Place, Server) {
    let place = sales_place();
    let server = place.serve(&["sales.csv"]).await;
    (place, server)
}

#[tokio::test]
async fn an_edited_text_has_its_figures_checked_and_linked() {
    let (_place, server) = served().await;
    let report = Report::of(&server.chat().await, &[BY_REGION]).await;
    report.edit("text", "Größe 🎉: West sold 315. South sold 900.").await;
    let text = report.block("text").await;
    assert_eq!(support(&text), [true, false]);
    assert_eq!(text["figures"][0]["cells"], json!([{"row": 2, "column": 1}]));
    assert_eq!(text["figures"][0]["result"], report.block("table").await["result"]);
    assert_has(report.export("markdown").await, "West sold 315. South sold 900 (unverified).");
}

#[tokio::test]
async fn changes_are_undone_and_redone_in_order() {
    let (_place, server) = served().await;
    let report = Report::of(&server.chat().await, &[BY_REGION]).await;
    let table = report.block("table").await["id"].take();
    report.change(json!({"action": "move", "blocks": [table], "after": report.block("heading").await["id"]})).await;
    report.remove("chart").await;
    assert_eq!(report.kinds().await, "title summary heading table text caveats queries");
    report.change(json!({"action": "undo"})).await;
    report.change(json!({"action": "undo"})).await;
    assert_eq!(report.kinds().await, KINDS);
    assert_eq!(report.try_change(json!({"action": "undo"})).await.0, 422);
    report.change(json!({"action": "redo"})).await;
    assert_eq!(report.kinds().await, "title summary heading table text chart caveats queries");
}

#[tokio::test]
async fn of_two_changes_to_one_version_only_one_is_made() {
    let (_place, server) = served().await;
    let report = Report::of(&server.chat().await, &[BY_REGION]).await;
    let route = format!("PATCH {}", report.path);
    let retitle = |text: &str| {
        server.try_call(&route, json!({"version": 1, "change": {"action": "edit", "block": 0, "text": text}}))
    };
    let (first, second) = tokio::join!(retitle("One"), retitle("Two"));
    let winner = if first.0 == 200 { "One" } else { "Two" };
    assert_eq!([first.0.min(second.0), first.0.max(second.0)], [200, 409]);
    assert_eq!(server.get("api/reports").await[0]["title"], winner);
}

#[tokio::test]
async fn a_change_that_cannot_be_made_changes_nothing() {
    let (_place, server) = served().await;
    let report = Report::of(&server.chat().await, &[BY_REGION]).await;
    let before = report.view().await;
    for change in [
        json!({"action": "edit", "block": 0, "text": " "}),
        json!({"action": "edit", "block": 1, "text": "x".repeat(20_001)}),
        json!({"action": "edit", "block": 99, "text": "x"}),
        json!({"action": "remove", "blocks": [2, 0]}),
        json!({"action": "move", "blocks": [2, 3], "after": 3}),
        json!({"action": "add", "after": 1, "kind": "table", "text": "", "result": "r9"}),
        json!({"action": "add", "after": 1, "kind": "title", "text": "Another"}),
        json!({"action": "show", "block": 5, "rows": 0, "columns": ["region"]}),
        json!({"action": "show", "block": 5, "rows": 1, "columns": ["regoin"]}),
        json!({"action": "explode"}),
    ] {
        let (status, reply) = report.try_change(change.clone()).await;
        assert!([404, 422].contains(&status) && reply["error"].is_string(), "{change}: {status}");
    }
    assert_eq!(report.view().await, before);
}

#[tokio::test]
async fn a_removed_section_takes_its_query_out_of_the_appendix() {
    let (_place, server) = served().await;
    let report = Report::of(&server.chat().await, &[BY_REGION, "SELECT min(amount) AS least FROM sales"]).await;
    let blocks = report.blocks().await;
    let ids: Vec<&Value> = blocks.iter().filter(|block| block["result"] == "r2").map(|block| &block["id"]).collect();
    report.change(json!({ "action": "remove", "blocks": ids })).await;
    report.change(json!({"action": "rewrite", "block": report.block("summary").await["id"]})).await;
    assert_lacks(report.export("markdown").await.to_lowercase(), "least");
}

#[tokio::test]
async fn a_report_and_its_undo_outlast_a_restart() {
    let (place, server) = served().await;
    let report = Report::of(&server.chat().await, &[BY_REGION]).await;
    report.remove("table").await;
    let id = report.id.clone();
    drop(server);
    let server = place.serve(&["sales.csv"]).await;
    let report = Report::at(&server, &id);
    report.change(json!({"action": "undo"})).await;
    assert_eq!(report.rows().await[0], json!(["North", "1,234"]));
}

#[tokio::test]
async fn deleting_a_report_leaves_no_file() {
    let (place, server) = served().await;
    let report = Report::of(&server.chat().await, &[BY_REGION]).await;
    server.call(&format!("DELETE {}", report.path), Value::Null).await;
    let owners_folder = std::fs::read_dir(place.path(".state/reports")).unwrap().next().unwrap().unwrap();
    assert_eq!(std::fs::read_dir(owners_folder.path()).unwrap().count(), 0);
    assert_eq!(server.get("api/reports").await, json!([]));
}

#[tokio::test]
async fn a_figure_in_another_currency_is_not_supported() {
    let place = Place::new();
    place.write("sales.csv", "region,amount\nNorth,€1234\nSouth,€820\nWest,€315\n");
    let server = place.serve(&["sales.csv"]).await;
    let report = Report::of(&server.chat().await, &[BY_REGION]).await;
    report.edit("text", "North sold €1,234. South sold $820. West sold 315.").await;
    assert_eq!(support(&report.block("text").await), [true, false, true]);
}
