//! Every page arrives, or the table says that one may not have.

use crate::harness::*;
use axum::{
    Router,
    http::{StatusCode, Uri},
    response::{AppendHeaders, IntoResponse},
};
use serde_json::{Value, json};
use std::sync::{Arc, Mutex};

#[derive(Clone)]
struct Page {
    status: u16,
    headers: Vec<(&'static str, &'static str)>,
    body: String,
}

fn page(body: Value) -> Page {
    Page { status: 200, headers: Vec::new(), body: body.to_string() }
}

fn status(status: u16) -> Page {
    Page { status, headers: Vec::new(), body: "no such thing".into() }
}

impl Page {
    fn with(mut self, name: &'static str, value: &'static str) -> Self {
        self.headers.push((name, value));
        self
    }
}

/// An API that sends these replies in turn, and the last one for ever.
struct Api {
    place: Place,
    queries: Arc<Mutex<Vec<String>>>,
}

impl Api {
    /// `settings` are the keys of the function `f`, after its URL.
    async fn new(settings: &str, pages: Vec<Page>) -> Self {
        let queries: Arc<Mutex<Vec<String>>> = Arc::default();
        let heard = queries.clone();
        let reply = move |uri: Uri| {
            let mut heard = heard.lock().unwrap();
            let page = pages[heard.len().min(pages.len() - 1)].clone();
            heard.push(uri.query().unwrap_or_default().into());
            let status = StatusCode::from_u16(page.status).unwrap();
            std::future::ready((status, AppendHeaders(page.headers), page.body).into_response())
        };
        let url = mock(Router::new().fallback(reply)).await;
        let place = Place::new();
        place.write("spec.yaml", format!("functions:\n  f: {{url: '{url}/items', {settings}}}\n"));
        Self { place, queries }
    }

    /// The first column's values, and the notes.
    async fn fetch(&self) -> (Value, String) {
        let fetched = self.place.json(&super::fetch("f", &[])).await;
        let values = fetched["rows"].as_array().unwrap().iter().map(|row| row[0].clone()).collect();
        let notes: Vec<&str> = fetched["notes"].as_array().unwrap().iter().filter_map(Value::as_str).collect();
        (values, notes.join(" "))
    }

    async fn assert_whole(&self, values: Value) {
        assert_eq!(self.fetch().await, (values, String::new()));
    }

    async fn assert_doubted(&self, values: Value, note: &str) {
        let (fetched, notes) = self.fetch().await;
        assert_eq!(fetched, values);
        assert_has(notes, note);
    }

    async fn failure(&self) -> String {
        self.place.failure(&super::fetch("f", &[])).await
    }

    fn queries(&self) -> Vec<String> {
        self.queries.lock().unwrap().clone()
    }
}

fn numbers(values: &[u32]) -> Value {
    values.iter().map(|n| json!({"n": n})).collect()
}

fn items(values: &[u32]) -> Page {
    page(json!({"items": numbers(values)}))
}

#[tokio::test]
async fn the_next_link_may_be_in_a_second_header() {
    let first =
        page(numbers(&[1])).with("link", "</items>; rel=\"self\"").with("link", "<?after=1,2>; REL=\"last next\"");
    let last = page(numbers(&[2])).with("link", "<?old>; rel=\"next-archive\"");
    let api = Api::new("paging: {next: header}", vec![first, last]).await;
    api.assert_whole(json!([1, 2])).await;
    assert_eq!(api.queries(), ["", "after=1,2"]);
}

#[tokio::test]
async fn odatas_link_is_followed() {
    let pages = vec![
        page(json!({"value": numbers(&[1]), "@odata.nextLink": "?$skip=1"})),
        page(json!({"value": numbers(&[2])})),
    ];
    Api::new("records: value, paging: {next: '@odata.nextLink'}", pages).await.assert_whole(json!([1, 2])).await;
}

#[tokio::test]
async fn the_cursor_may_be_the_last_records_id() {
    let pages = vec![
        page(json!({"data": numbers(&[1, 2]), "has_more": true})),
        page(json!({"data": numbers(&[3]), "has_more": false})),
    ];
    let api = Api::new("paging: {cursor: data.-1.n, param: starting_after}", pages).await;
    api.assert_whole(json!([1, 2, 3])).await;
    assert_eq!(api.queries(), ["", "starting_after=2"]);
}

#[tokio::test]
async fn the_offset_grows_by_the_records_received() {
    let api = Api::new("paging: {offset: $skip}", vec![items(&[1, 2]), items(&[3]), items(&[])]).await;
    api.assert_whole(json!([1, 2, 3])).await;
    assert_eq!(api.queries(), ["%24skip=0", "%24skip=2", "%24skip=3"]);
}

#[tokio::test]
async fn a_path_that_misses_the_replys_link_is_refused() {
    for paging in ["paging: {next: nxt}", "paging: {cursor: nxt}", "paging: {next: header}"] {
        let api = Api::new(paging, vec![page(json!({"items": numbers(&[1]), "links": {"next": "?p=2"}}))]).await;
        assert_has(api.failure().await, "It names a next page in \"links.next\"");
    }
}

#[tokio::test]
async fn a_path_that_matches_nothing_is_noted() {
    let api = Api::new("paging: {cursor: nxt}", vec![page(json!({"items": numbers(&[1]), "mark": "x"}))]).await;
    api.assert_doubted(json!([1]), "Only one page was fetched, as the reply lacks \"nxt\"").await;
}

#[tokio::test]
async fn a_null_link_is_a_plain_end() {
    let api = Api::new("paging: {next: links.next}", vec![page(json!({"items": numbers(&[1]), "links": null}))]).await;
    api.assert_whole(json!([1])).await;
}

#[tokio::test]
async fn each_way_to_end_counted_pages_keeps_the_rows() {
    let ends = [
        status(404),
        status(400),
        page(json!({})),
        page(json!({"page": 3})),
        page(json!({"items": null})),
        items(&[3]),
    ];
    for end in ends {
        let api = Api::new("records: items, paging: {page: page}", vec![items(&[1, 2]), items(&[3]), end]).await;
        api.assert_whole(json!([1, 2, 3])).await;
    }
}

#[tokio::test]
async fn a_promised_page_that_is_missing_is_noted() {
    let pages = vec![page(json!({"items": numbers(&[1]), "next": "?p=2"})), status(404)];
    Api::new("paging: {next: next}", pages).await.assert_doubted(json!([1]), "404 Not Found for page 2").await;
}

#[tokio::test]
async fn a_rate_limit_or_a_hiccup_is_waited_out() {
    let pages =
        vec![status(429), items(&[1]), status(429).with("retry-after", "0"), status(502), items(&[2]), items(&[])];
    let api = Api::new("paging: {page: page}", pages).await;
    api.assert_whole(json!([1, 2])).await;
    assert_eq!(api.queries(), ["page=1", "page=1", "page=2", "page=2", "page=2", "page=3"]);
}

#[tokio::test]
async fn a_failure_on_a_later_page_fails_the_call() {
    for (second, cause) in [
        (status(401), "page 2: the server answered 401"),
        (status(429).with("retry-after", "3600"), "asks for a wait of 3600 s"),
        (page(json!({"error": "quota spent"})), "quota spent"),
        (status(200), "page 2: the reply is not JSON: no such thing"),
    ] {
        assert_has(Api::new("paging: {page: page}", vec![items(&[1]), second]).await.failure().await, cause);
    }
}

#[tokio::test]
async fn a_server_that_ignores_the_parameter_is_noted() {
    let with_cursor = page(json!({"items": numbers(&[1]), "after": "a"}));
    for paging in ["paging: {page: p}", "paging: {cursor: after, param: p}"] {
        let api = Api::new(paging, vec![with_cursor.clone()]).await;
        api.assert_doubted(json!([1]), "may not know the parameter \"p\"").await;
    }
}

#[tokio::test]
async fn page_zero_may_be_page_one_again() {
    let pages = vec![items(&[1]), items(&[1]), items(&[2]), items(&[])];
    Api::new("paging: {page: page, start: 0}", pages).await.assert_whole(json!([1, 2])).await;
}

#[tokio::test]
async fn linked_pages_may_be_alike_or_empty() {
    let linked = |values: &[u32], next: Value| page(json!({"items": numbers(values), "next": next}));
    let pages = vec![
        linked(&[1], json!("?p=2")),
        linked(&[1], json!({"href": "?p=3"})),
        linked(&[], json!("?p=4")),
        linked(&[2], json!(false)),
    ];
    Api::new("paging: {next: next}", pages).await.assert_whole(json!([1, 1, 2])).await;
}

#[tokio::test]
async fn fewer_records_than_the_server_counts_are_noted() {
    let pages = vec![page(json!({"results": numbers(&[1]), "count": 5})), status(404)];
    Api::new("paging: {page: page}", pages).await.assert_doubted(json!([1]), "the reply's \"count\" is 5").await;
}

#[tokio::test]
async fn a_paged_reply_without_paging_is_noted() {
    let api = Api::new("", vec![page(json!({"items": numbers(&[1]), "next": "?p=2"}))]).await;
    api.assert_doubted(json!([1]), "Set paging").await;
}

#[tokio::test]
async fn an_error_with_status_200_is_no_table_and_is_not_cached() {
    for message in ["Error: too many requests\nPlease try again later", r#"{"error": "too many requests"}"#] {
        let pages = vec![Page { body: message.into(), ..status(200) }, page(numbers(&[1]))];
        let api = Api::new("cache: {to_disk: true}", pages).await;
        assert_has_all(api.failure().await, &["a message, not a table", "too many requests"]);
        api.assert_whole(json!([1])).await;
    }
}
