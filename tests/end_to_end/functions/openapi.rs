//! Functions from an OpenAPI document.

use super::requests::echo_api;
use crate::harness::*;
use axum::{Json, Router, extract::Query, routing::get};
use serde_json::{Value, json};

const VERSION_3_0: &str = r##"
openapi: 3.0.3
servers:
  - {url: "API/{version}", variables: {version: {default: v1}}}
paths:
  /pets:
    get:
      operationId: listPets
      summary: List all pets
      parameters:
        - $ref: "#/components/parameters/limit"
        - {name: tags, in: query, schema: {type: array, items: {type: string}}}
        - {name: ids, in: query, explode: false, schema: {type: array, items: {type: integer}}}
        - {name: filter, in: query, style: deepObject, schema: {properties: {born: {type: string, format: date}}}}
        - {name: $edition, in: query, schema: {$ref: "common/types.yaml#/Edition"}}
        - {name: X-Key, in: header, required: true, schema: {type: string}}
      responses:
        200: {description: Pets}
    post: {operationId: addPet}
  /pets/{pet.id}:
    parameters:
      - {name: pet.id, in: path, required: true, schema: {type: string}}
    get: {}
    delete: {operationId: removePet}
  /search:
    post:
      operationId: search
      requestBody:
        content:
          application/json:
            schema:
              allOf:
                - {required: [text], properties: {text: {type: string}}}
                - {properties: {near: {properties: {km: {type: number}}}}}
  /broken:
    get: {operationId: broken, parameters: [{$ref: "#/nowhere"}]}
components:
  parameters:
    limit:
      name: limit
      in: query
      schema: {type: integer, default: 20, minimum: 0, exclusiveMinimum: true, maximum: 18446744073709552000}
"##;

async fn place_with(entry: &str) -> Place {
    let place = Place::new();
    place.write("pets.yaml", VERSION_3_0.replace("API", &echo_api().await));
    place.write("common/types.yaml", "Edition: {$ref: '#/Code'}\nCode: {type: string, enum: [1.1, 1.10]}\n");
    place.write("spec.yaml", format!("functions:\n  {entry}\n"));
    place
}

async fn request_sent(place: &Place, function: &str, args: &[&str]) -> Value {
    place.json(&super::fetch(function, args)).await["rows"][0][0].clone()
}

#[tokio::test]
async fn parameters_are_sent_as_the_document_says() {
    let place = place_with("listPets: {openapi: pets.yaml, headers: {X-Key: fixed}}").await;
    let args = ["tags=a&b", "tags=c", "ids=1,2", "filter_born=2024-01-31", "edition=1.10"];
    let expected = "GET /v1/pets?limit=20&tags=a%26b&tags=c&ids=1,2&filter%5Bborn%5D=2024-01-31&%24edition=1.10";
    assert_eq!(request_sent(&place, "listPets", &args).await, format!("{expected} X-Key: fixed"));
}

#[tokio::test]
async fn an_exclusive_bound_of_3_0_is_kept() {
    let place = place_with("f: {openapi: pets.yaml, operation: listPets}").await;
    assert_has(place.failure(&super::fetch("f", &["limit=0", "X-Key=k"])).await, "must be at least 1");
}

#[tokio::test]
async fn several_operations_become_a_group_of_functions() {
    let place = place_with("pet_shop: {openapi: pets.yaml, operations: [listPets, 'GET /pets/{pet.id}']}").await;
    assert_eq!(request_sent(&place, "get_pets_pet_id", &["pet_id=a/b"]).await, "GET /v1/pets/a%2Fb");
    let functions = place.serve(&["spec.yaml"]).await.get("api/info").await["functions"].clone();
    assert_eq!(functions.as_array().unwrap().len(), 2);
    assert_eq!(json!([functions[0]["label"], functions[0]["group"]]), json!(["List all pets", "Pet shop"]));
}

#[tokio::test]
async fn a_post_that_is_said_to_read_gets_its_body_from_the_form() {
    let place = place_with("search: {openapi: pets.yaml, method: POST}").await;
    let sent = request_sent(&place, "search", &["text=cat", "near_km=2.5"]).await;
    assert_eq!(sent, r#"POST /v1/search {"text":"cat","near":{"km":2.5}}"#);
}

#[tokio::test]
async fn what_cannot_be_a_function_is_refused_at_the_start() {
    for (operation, cause) in [
        ("addPet", "POST /pets may change data"),
        ("removePet", "is not a read operation"),
        ("listPet", "Did you mean \"listPets\"?"),
        ("broken", "\"pets.yaml#/nowhere\" leads nowhere"),
    ] {
        let place = place_with(&format!("f: {{openapi: pets.yaml, operation: {operation}}}")).await;
        assert_has(place.failure(&super::fetch("f", &[])).await, cause);
    }
}

#[tokio::test]
async fn a_dashboards_source_may_name_one_of_several_operations() {
    let entry = "shop: {openapi: pets.yaml, operations: [listPets], headers: {X-Key: k}}
sources:\n  pets: {type: function, function: listPets, table: pets}";
    let fetched = place_with(entry).await.json(&["sql", "SELECT * FROM pets", "spec.yaml"]).await;
    assert_eq!(fetched["rows"], json!([["GET /v1/pets?limit=20 X-Key: k"]]));
}

/// As FastAPI writes it: no server, and an optional parameter as a choice with null.
fn version_3_1() -> Value {
    let optional_year = json!({"anyOf": [{"type": "integer", "exclusiveMinimum": 1999}, {"type": "null"}]});
    let pet = json!({"type": "object", "properties": {"id": {}, "tags": {"type": "array"}}});
    let reply = json!({"content": {"application/json": {"schema": pet}}});
    json!({
        "openapi": "3.1.0",
        "paths": {
            "/years": {"get": {"operationId": "years", "parameters": [
                {"name": "since", "in": "query", "schema": {"$ref": "#/components/schemas/Year", "default": 2020}},
                {"name": "skip", "in": "query", "schema": {"type": ["integer", "null"]}},
            ]}},
            "/pet": {"get": {"operationId": "pet", "responses": {"200": reply}}},
        },
        "components": {"schemas": {"Year": optional_year}},
    })
}

/// A place whose spec takes `operations` from this document, which is served beside its API.
async fn place_with_served(document: Value, settings: &str) -> Place {
    let years = async |query: super::Parameters| {
        let Query(query) = query;
        let first: u32 = query["since"].parse::<u32>().unwrap() + query["skip"].parse::<u32>().unwrap();
        Json(json!({"items": (first..2023).take(2).map(|year| json!({"year": year})).collect::<Value>()}))
    };
    let router = Router::new()
        .route("/openapi.json", get(move || std::future::ready(Json(document.clone()))))
        .route("/years", get(years))
        .route("/pet", get(async || Json(json!({"id": 7, "tags": [{"tag": "a"}, {"tag": "b"}]}))));
    let url = mock(router).await;
    let place = Place::new();
    let entry = format!("{{openapi: '{url}/openapi.json', operations: [years, pet], {settings}}}");
    place.write("spec.yaml", format!("functions:\n  api: {entry}\n"));
    place
}

#[tokio::test]
async fn a_served_document_of_3_1_is_read_and_its_operation_paged() {
    let place = place_with_served(version_3_1(), "paging: {offset: skip}").await;
    assert_eq!(place.json(&super::fetch("years", &[])).await["rows"], json!([[2020], [2021], [2022]]));
    assert_has_all(
        place.failure(&super::fetch("years", &["since=1999", "skip=1"])).await,
        &["must be at least 2000", "There is no parameter \"skip\""],
    );
}

#[tokio::test]
async fn one_thing_is_one_row_whatever_lists_it_holds() {
    let place = place_with_served(version_3_1(), "paging: {offset: skip}").await;
    let rows = place.json(&super::fetch("pet", &[])).await["rows"].clone();
    assert_eq!(rows, json!([[7, r#"[{"tag":"a"},{"tag":"b"}]"#]]));
}

#[tokio::test]
async fn a_served_document_cannot_send_the_headers_to_another_server() {
    let mut document = version_3_1();
    document["servers"] = json!([{"url": echo_api().await}]);
    let place = place_with_served(document, "headers: {X-Key: k}").await;
    assert_has(place.failure(&super::fetch("pet", &[])).await, "the headers would go to another host");
}

#[tokio::test]
async fn a_served_document_cannot_refer_to_a_file() {
    let files = Place::new();
    files.write("local.yaml", "type: string\n");
    let mut document = version_3_1();
    document["components"]["schemas"]["Year"] =
        json!({"$ref": format!("file://{}", files.path("local.yaml").display())});
    let place = place_with_served(document, "").await;
    assert_has(place.failure(&super::fetch("years", &[])).await, "leads away from the document's host");
}
