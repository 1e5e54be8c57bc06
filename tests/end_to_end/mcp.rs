//! `candela mcp`, used by a real client.

use crate::harness::*;
use rmcp::{RoleClient, ServiceExt, model::CallToolRequestParams, service::RunningService};
use serde_json::{Value, json};
use std::process::Stdio;

struct Client {
    service: RunningService<RoleClient, ()>,
    _child: tokio::process::Child,
}

impl Client {
    async fn start(place: &Place, args: &[&str]) -> Self {
        let mut command = place.command(CANDELA, &[&["mcp"], args].concat());
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let transport = (child.stdout.take().unwrap(), child.stdin.take().unwrap());
        Self { service: ().serve(transport).await.unwrap(), _child: child }
    }

    /// The text of a reply that is no error.
    async fn call(&self, tool: &'static str, args: Value) -> String {
        let request = CallToolRequestParams::new(tool).with_arguments(args.as_object().unwrap().clone());
        let result = json!(in_time(self.service.call_tool(request)).await.unwrap());
        assert_eq!(result["isError"], false, "{result}");
        result["content"][0]["text"].as_str().unwrap().into()
    }
}

#[tokio::test]
async fn a_client_lists_describes_queries_asks_and_fetches() {
    let place = Place::new();
    place.write("spec.yaml", "functions:\n  echo: {command: [cat], params: {n: {type: integer, maximum: 9}}}\n");
    let client = Client::start(&place, &[PENGUINS, "spec.yaml"]).await;
    let tools = client.service.list_all_tools().await.unwrap();
    let names: Vec<&str> = tools.iter().map(|tool| &*tool.name).collect();
    assert_eq!(names, ["list_tables", "describe_table", "sql", "ask", "fetch_echo"]);
    assert_eq!(tools[4].input_schema["properties"]["n"]["maximum"], 9);
    for (tool, args, fails, expected) in [
        ("list_tables", json!({}), false, r#""name":"penguins","rows":344"#),
        ("describe_table", json!({"table": "penguins"}), false, r#"["2700","6300"]"#),
        ("ask", json!({"question": "How many penguins are there?"}), false, "[[344]]"),
        ("ask", json!({"question": "Average body mass by species"}), false, r#""results":[{"columns":"#),
        ("fetch_echo", json!({"n": 4}), false, r#""table":"echo_4""#),
        ("sql", json!({"query": "SELECT n * 2 FROM echo_4"}), false, "[[8]]"),
        ("sql", json!({"query": "SELECT * FROM penguins"}), false, "first 200 of 344"),
        ("sql", json!({"query": "DROP TABLE penguins"}), true, "read-only"),
        ("fetch_echo", json!({"n": 10}), true, "at most 9"),
    ] {
        let request = CallToolRequestParams::new(tool).with_arguments(args.as_object().unwrap().clone());
        let result: Value = json!(client.service.call_tool(request).await.unwrap());
        assert_has(result["content"][0]["text"].as_str().unwrap(), expected);
        assert_eq!(result["isError"], fails);
    }
}

#[tokio::test]
async fn a_tool_tells_what_its_options_mean_and_what_they_depend_on() {
    let place = Place::new();
    let functions = r#"
import enum
class Country(enum.IntEnum):
    NORWAY = 47
def towns(country: int): return [{"name": "Oslo"}]
def weather(country: Country, town: str): return [town]
"#;
    place.write("mine.py", functions);
    let spec = r#"
functions:
  towns: {python: mine.py, hidden: true}
  weather:
    python: mine.py
    params: {town: {options: {function: towns, args: {country: "{country}"}, value: name}}}
"#;
    place.write("spec.yaml", spec);
    let tools = Client::start(&place, &["spec.yaml"]).await.service.list_all_tools().await.unwrap();
    let properties = &tools[4].input_schema["properties"];
    assert_eq!(properties["country"]["description"], "47 is Norway.");
    assert_has(&properties["town"]["description"], "It depends on country");
}

#[tokio::test]
async fn every_tool_is_marked_as_read_only() {
    let place = Place::new();
    place.write("spec.yaml", "functions:\n  echo: {command: [cat]}\n");
    let tools = Client::start(&place, &["spec.yaml"]).await.service.list_all_tools().await.unwrap();
    assert_eq!(tools.len(), 5);
    for tool in tools {
        assert_eq!(json!(tool)["annotations"]["readOnlyHint"], true, "{}", tool.name);
    }
}

#[tokio::test]
async fn questions_that_come_together_each_get_their_own_answer() {
    let place = Place::new();
    let client = Client::start(&place, &[PENGUINS]).await;
    let ask = |number| client.call("ask", json!({ "question": format!("SELECT count(*) + {number} FROM penguins") }));
    for (number, reply) in futures::future::join_all((0..6).map(ask)).await.into_iter().enumerate() {
        assert_has(reply, &format!("[[{}]]", 344 + number));
    }
}

#[tokio::test]
async fn a_slow_question_holds_up_no_query() {
    let place = Place::new();
    let client = Client::start(&place, &[PENGUINS, "--query-timeout", "3600"]).await;
    let quick = async {
        for _ in 0..3 {
            assert_has(client.call("sql", json!({ "query": "SELECT count(*) FROM penguins" })).await, "[[344]]");
        }
    };
    tokio::select! {
        biased;
        reply = client.call("ask", json!({ "question": RUNAWAY })) => panic!("{reply}"),
        () = quick => {}
    }
}

#[tokio::test]
async fn no_reply_passes_the_cap_and_each_says_what_it_lacks() {
    let place = Place::new();
    let names: Vec<String> = (0..600).map(|number| format!("column_{number}")).collect();
    place.write("wide.csv", format!("{}\n{}\n", names.join(","), ["1"; 600].join(",")));
    let client = Client::start(&place, &[PENGUINS, "wide.csv", "--reply-size", "4KB"]).await;
    for (tool, args, note) in [
        ("sql", json!({"query": "SELECT * FROM penguins"}), "of 344 rows"),
        ("sql", json!({"query": "SELECT repeat('é', 1000000)"}), "cut to 1000 characters"),
        ("sql", json!({"query": "SELECT * FROM wide"}), "of 600 columns"),
        ("ask", json!({"question": "SELECT * FROM penguins"}), "of 344 rows"),
        ("describe_table", json!({"table": "wide"}), "of 600 columns"),
        ("list_tables", json!({}), "2 of 2 tables, without their columns"),
        ("list_tables", json!({"search": "PENG"}), "body_mass_g"),
    ] {
        let reply = client.call(tool, args).await;
        assert!(reply.len() <= 4096 && serde_json::from_str::<Value>(&reply).is_ok(), "{} {reply}", reply.len());
        assert_has(reply, note);
    }
}
