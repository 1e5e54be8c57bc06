//! Functions from their definition to the fetched table.

use super::*;
use crate::{ErrorKind, Table, params::FieldType};
use serde::Deserialize;
use serde_json::json;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

#[derive(Deserialize, JsonSchema)]
struct OneNumber {
    n: i64,
}

fn frame(n: i64) -> anyhow::Result<DataFrame> {
    Ok(polars_core::df!("n" => [n])?)
}

fn values(json: Value) -> Values {
    json.as_object().unwrap().clone()
}

async fn fetch(functions: &Functions, n: i64, scope: &str) -> Result<Table> {
    functions.fetch("f", &values(json!({"n": n})), scope, false, drop).await
}

fn counting(engine: &Engine, cache: Cache) -> (Functions, Arc<AtomicUsize>) {
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = calls.clone();
    let function = Function::new("f", "", move |args: OneNumber| {
        counter.fetch_add(1, SeqCst);
        async move { if args.n < 0 { anyhow::bail!("negative") } else { frame(args.n) } }
    });
    (Functions::new(engine, vec![function.cache(cache)]).unwrap(), calls)
}

#[tokio::test]
async fn each_setting_decides_what_runs_again() {
    let two = Cache::new().max_items(2);
    for (cache, sequence, expected) in [
        (two.clone(), &[1, 2, 1, 3, 1][..], 3),
        (two.clone().policy(Policy::Fifo), &[1, 2, 1, 3, 1], 4),
        (two.clone().policy(Policy::Lfu), &[1, 1, 1, 2, 2, 3, 1], 3),
        (two.clone(), &[1, 1, 1, 2, 2, 3, 1], 4),
        (Cache::new().ttl(Duration::ZERO), &[1, 1], 2),
        (Cache::new().ttl(Duration::from_secs(3600)), &[1, 1], 1),
        (Cache::new().max_bytes(1), &[1, 1], 2),
        (Cache::new().max_items(0), &[1, 1], 2),
        (two.clone().policy(Policy::Lfu), &[1, 1, 2, 2, 3, 3, 2], 3),
        (Cache::new(), &[-1, -1], 2),
    ] {
        let (functions, calls) = counting(&Engine::scratch().0, cache.clone());
        for n in sequence {
            assert_eq!(fetch(&functions, *n, "").await.is_ok(), *n > 0);
        }
        assert_eq!(calls.load(SeqCst), expected, "{cache:?}");
    }
}

#[tokio::test]
async fn identical_calls_at_the_same_time_run_once() {
    let (engine, _folder) = Engine::scratch();
    let (functions, calls) = counting(&engine, Cache::new());
    futures::future::try_join_all((0..5).map(|_| fetch(&functions, 1, "a"))).await.unwrap();
    assert_eq!(calls.load(SeqCst), 1);
}

#[tokio::test]
async fn a_result_on_disk_outlives_a_restart() {
    let (engine, _folder) = Engine::scratch();
    let (functions, _) = counting(&engine, Cache::new().to_disk());
    fetch(&functions, 1, "a").await.unwrap();
    let (restarted, calls) = counting(&engine, Cache::new().to_disk());
    assert_eq!(fetch(&restarted, 1, "a").await.unwrap().rows, Some(1));
    assert_eq!(calls.load(SeqCst), 0);
}

#[tokio::test]
async fn a_private_result_is_not_given_to_another_conversation() {
    let (engine, _folder) = Engine::scratch();
    let (functions, calls) = counting(&engine, Cache::new().to_disk().per_conversation());
    for scope in ["a", "b", "a"] {
        fetch(&functions, 1, scope).await.unwrap();
    }
    assert_eq!(calls.load(SeqCst), 2);
}

#[tokio::test]
async fn a_cleared_result_is_fetched_again() {
    let (engine, _folder) = Engine::scratch();
    let (functions, calls) = counting(&engine, Cache::new().to_disk().per_conversation());
    fetch(&functions, 1, "a").await.unwrap();
    functions.clear_cache(Some("f")).unwrap();
    fetch(&functions, 1, "a").await.unwrap();
    assert_eq!(calls.load(SeqCst), 2);
}

#[tokio::test]
async fn a_result_that_gives_way_leaves_the_disk() {
    let (engine, _folder) = Engine::scratch();
    let (functions, _) = counting(&engine, Cache::new().to_disk().max_items(2));
    for n in 1..=5 {
        fetch(&functions, n, "").await.unwrap();
    }
    assert_eq!(cached_files(&engine).len(), 4, "two results, each with its notes");
}

/// The paths of the cache's files, from its folder on and in order.
fn cached_files(engine: &Engine) -> Vec<String> {
    let folder = engine.cache_folder().join("functions");
    let paths = glob::glob(&format!("{}/*/*/*", folder.display())).unwrap();
    paths.map(|path| path.unwrap().strip_prefix(&folder).unwrap().display().to_string()).collect()
}

#[derive(Deserialize, JsonSchema)]
enum Unit {
    /// In metres
    Metric,
    Imperial,
}

#[derive(Deserialize, JsonSchema)]
struct Survey {
    /// How many.
    #[schemars(range(min = 1, max = 9))]
    count: i64,
    unit: Option<Unit>,
    days: Vec<chrono::NaiveDate>,
    key: String,
}

/// A function with every kind of parameter, of which `key` is bound.
fn survey(change: impl FnOnce(Function) -> Function) -> Functions {
    let function = Function::new("f", "", async |args: Survey| {
        frame(args.count + args.days.len() as i64 + args.key.len() as i64 + i64::from(args.unit.is_some()))
    });
    Functions::new(&Engine::scratch().0, vec![change(function).bind("key", "abc")]).unwrap()
}

fn with_default_count(function: Function) -> Function {
    function.param("count", Param::new().default_value(2))
}

#[test]
fn the_struct_is_the_form() {
    let fields = survey(with_default_count).params("f", "").unwrap().fields;
    let [count, unit, days] = &fields[..] else { panic!("{fields:?}") };
    assert_eq!(count.help, "How many.");
    assert_eq!(count.maximum, 9);
    assert_eq!(count.value, 2);
    assert!(unit.options.as_ref().unwrap().iter().any(|choice| choice.label == "In metres"));
    assert_eq!(days.kind, FieldType::Date);
}

#[tokio::test]
async fn a_call_gets_defaults_and_bound_arguments() {
    let args = values(json!({"days": "2024-01-01,2024-01-02"}));
    let table = survey(with_default_count).fetch("f", &args, "", false, drop).await.unwrap();
    assert_eq!(table.data.unwrap().numbers(0).unwrap(), [Some(7.0)]);
}

#[tokio::test]
async fn every_faulty_argument_is_named() {
    let args = values(json!({"count": 10, "unit": "x", "key": "k"}));
    let error = survey(with_default_count).fetch("f", &args, "", false, drop).await.unwrap_err();
    let names: Vec<_> = error.fields.iter().map(|(name, _)| name).collect();
    assert_eq!(names, ["count", "unit", "days", "key"]);
    assert!(error.message.contains("\"count\" must be at most 9"));
}

#[test]
fn a_replaced_parameter_loses_its_bounds() {
    let functions = survey(|function| function.replace_param("count", Param::new().options([20])));
    assert_eq!(functions.params("f", "").unwrap().fields[0].maximum, Value::Null);
}

#[derive(Deserialize, JsonSchema)]
struct Chain {
    c: i64,
    b: i64,
    n: i64,
}

#[derive(Deserialize, JsonSchema)]
struct OnlyB {
    b: i64,
}

/// `c` depends on `b`, and `b` on `n`.
fn chain() -> Function {
    let options_of_b = async |inputs: OneNumber| {
        if inputs.n == 0 {
            anyhow::bail!("down");
        }
        Ok(Param::new().options([inputs.n, inputs.n + 1]))
    };
    Function::new("f", "", async |args: Chain| frame(args.c + args.b + args.n))
        .depends("c", async |inputs: OnlyB| Ok(Param::new().options([inputs.b * 10])))
        .depends("b", options_of_b)
}

fn chain_params() -> Params {
    Functions::new(&Engine::scratch().0, vec![chain()]).unwrap().params("f", "").unwrap()
}

#[tokio::test]
async fn a_chain_settles_in_order() {
    for (given, settled) in [
        (json!({"n": 1, "b": 2}), json!({"c": 20, "b": 2, "n": 1})),
        (json!({"n": 5, "b": 2, "c": 20}), json!({"c": 50, "b": 5, "n": 5})),
    ] {
        let form = chain_params().settle(&values(given)).await.unwrap();
        assert_eq!(json!(form.values()), settled);
    }
}

#[tokio::test]
async fn a_failed_callback_shows_on_its_field() {
    let form = chain_params().settle(&values(json!({"n": 0}))).await.unwrap();
    assert_eq!(form.fields[1].error.as_deref(), Some("down"));
}

#[tokio::test]
async fn a_call_is_held_to_computed_options() {
    let error = chain_params().validate(&values(json!({"n": 5, "b": 2}))).await.unwrap_err();
    assert!(error.message.contains("one of 5, 6"));
}

#[test]
fn a_cycle_is_refused() {
    let function = chain().depends("n", async |_: OnlyB| Ok(Param::new()));
    let error = Functions::new(&Engine::scratch().0, vec![function]).err().unwrap();
    assert!(error.message.contains("b → n → b"), "{error}");
}

#[tokio::test]
async fn faults_become_sentences_without_secrets() {
    let function = Function::new("f", "", async |args: OneNumber| match args.n {
        0 => panic!("boom"),
        1 => anyhow::bail!("hunter22 was refused at https://host.test/data?key=other"),
        2 => Ok(frame(0)?.clear()),
        _ => std::future::pending().await,
    });
    let functions = |seconds| {
        let function = function.clone().secret("hunter22").timeout(Duration::from_secs_f32(seconds));
        Functions::new(&Engine::scratch().0, vec![function]).unwrap()
    };
    for (n, seconds, ending) in [
        (0, 60.0, "crashed: boom"),
        (1, 60.0, "[hidden] was refused at https://host.test/data"),
        (2, 60.0, "for these arguments."),
        (3, 0.25, "timed out after 0.25 s."),
    ] {
        let error = fetch(&functions(seconds), n, "").await.unwrap_err().message;
        assert!(error.ends_with(ending), "{error}");
    }
}

#[tokio::test]
async fn a_blocking_function_reports_progress_and_sees_stop() {
    let (lines, mut heard) = tokio::sync::mpsc::unbounded_channel();
    let function = Function::blocking("f", "", |_: (), call| {
        call.progress("started");
        while !call.is_stopped() {
            std::thread::sleep(Duration::from_millis(5));
        }
        call.progress("stopped");
        frame(0)
    });
    let functions = Functions::new(&Engine::scratch().0, vec![function]).unwrap();
    let running = tokio::spawn(async move {
        functions.fetch("f", &Values::new(), "", false, move |line| drop(lines.send(line))).await
    });
    assert_eq!(heard.recv().await.unwrap(), "started");
    running.abort();
    assert_eq!(heard.recv().await.unwrap(), "stopped");
}

/// It sets nearly every key, since each is part of the name of the cache folder.
const CACHED_SPEC: &str = r#"{
  "towns": {"hidden": true, "command": ["printf", "id\\nLima\\n"], "params": {"country": {}}},
  "weather": {
    "description": "It's \"daily\"\n\\ é e\u0301 \u0007", "label": "Weather", "group": "Climate", "table": "days",
    "command": ["printf", "n\\n1\\n"], "env": {"UNITS": "metric"}, "headers": {"Accept": "text/csv"},
    "paging": {"page": "p"}, "timeout": 2.5,
    "read": {"separator": ",", "header_row": 1, "day_first": true, "missing": ["-"], "types": {"n": "integer"}},
    "cache": {"to_disk": true, "ttl": 3600, "policy": "lfu"},
    "params": {
      "country": {"enum": ["NO", "PE"], "default": "PE"},
      "town": {"options": {"function": "towns", "args": {"country": "{country}"}, "value": "id"}},
      "heights": {"type": "array", "items": {"type": "number"}, "default": [1, 2.5], "minimum": 0},
      "hourly": {"type": "boolean", "default": false, "required": false},
      "extra": {"const": {"deep": [null, "x"]}}
    }
  }
}"#;

/// The names are those that version 0.1.0 gave for the same spec in the same folder.
#[cfg(unix)]
#[tokio::test]
async fn cached_files_keep_their_released_names() {
    let (engine, _folder) = Engine::scratch();
    let specs = serde_json::from_str(CACHED_SPEC).unwrap();
    let built = FunctionSpec::build_all(&engine, &specs, "/tmp".as_ref(), &[]).await.unwrap();
    let functions = Functions::new(&engine, built).unwrap();
    functions.fetch("weather", &values(json!({"town": "Lima"})), "", false, drop).await.unwrap();
    let released = [
        "723098b9bf8c38ab40a439723d91d172/options/all-905b70b3d4fb575f9ccbf5ae0ae993dd",
        "723098b9bf8c38ab40a439723d91d172/results/all-79d14063f37d97457592f58cb7a35a5f",
        "723098b9bf8c38ab40a439723d91d172/results/all-79d14063f37d97457592f58cb7a35a5f.more",
    ];
    assert_eq!(cached_files(&engine), released);
}

/// The error of a function whose program does not exist.
async fn failed_start(secrets: &[String]) -> Error {
    let (engine, folder) = Engine::scratch();
    let specs = serde_json::from_value(json!({"f": {"command": ["./missing"]}})).unwrap();
    let built = FunctionSpec::build_all(&engine, &specs, folder.path(), secrets).await.unwrap();
    Functions::new(&engine, built).unwrap().fetch("f", &Values::new(), "", false, drop).await.unwrap_err()
}

#[tokio::test]
async fn a_failed_call_keeps_its_kind_and_source() {
    let error = failed_start(&[]).await;
    assert_eq!(error.kind(), ErrorKind::Io);
    assert!(std::error::Error::source(&error).unwrap().is::<std::io::Error>());
}

#[tokio::test]
async fn a_source_that_shows_a_secret_is_dropped() {
    let error = failed_start(&["os error".into()]).await;
    assert!(error.message.contains("[hidden]"), "{error}");
    assert!(std::error::Error::source(&error).is_none());
}
