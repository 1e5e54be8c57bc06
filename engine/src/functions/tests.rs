use super::*;
use crate::{Table, params::FieldType};
use serde::Deserialize;
use serde_json::json;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

#[derive(Deserialize, JsonSchema)]
struct One {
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
    let function = Function::new("f", "", move |args: One| {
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
async fn calls_are_shared_kept_on_disk_private_and_cleared() {
    let (engine, _folder) = Engine::scratch();
    let cache = Cache::new().to_disk().per_conversation();
    let (functions, calls) = counting(&engine, cache.clone());
    futures::future::try_join_all((0..5).map(|_| fetch(&functions, 1, "a"))).await.unwrap();
    assert_eq!(calls.load(SeqCst), 1);
    let (restarted, calls) = counting(&engine, cache);
    assert_eq!((fetch(&restarted, 1, "a").await.unwrap().rows, calls.load(SeqCst)), (Some(1), 0));
    fetch(&restarted, 1, "b").await.unwrap();
    restarted.clear_cache(Some("f")).unwrap();
    fetch(&restarted, 1, "a").await.unwrap();
    assert_eq!(calls.load(SeqCst), 2);
}

#[tokio::test]
async fn the_struct_is_the_form_and_overrides_change_it() {
    #[derive(Deserialize, JsonSchema)]
    enum Unit {
        /// In metres
        Metric,
        Imperial,
    }
    #[derive(Deserialize, JsonSchema)]
    struct Args {
        /// How many.
        #[schemars(range(min = 1, max = 9))]
        count: i64,
        unit: Option<Unit>,
        days: Vec<chrono::NaiveDate>,
        key: String,
    }
    let function = Function::new("f", "", async |args: Args| {
        frame(args.count + args.days.len() as i64 + args.key.len() as i64 + i64::from(args.unit.is_some()))
    });
    let build = |function: Function| Functions::new(&Engine::scratch().0, vec![function.bind("key", "abc")]).unwrap();
    let merged = build(function.clone().param("count", Param::new().default_value(2)));
    let fields = merged.params("f", "").unwrap().fields;
    assert_eq!(
        (fields.len(), &*fields[0].help, &fields[0].maximum, &fields[0].value, fields[2].kind),
        (3, "How many.", &json!(9), &json!(2), FieldType::Date)
    );
    assert!(fields[1].options.as_ref().unwrap().iter().any(|choice| choice.label == "In metres"));
    let table = merged.fetch("f", &values(json!({"days": "2024-01-01,2024-01-02"})), "", false, drop).await.unwrap();
    assert_eq!(table.data.unwrap().numbers(0).unwrap(), [Some(7.0)]);
    let error =
        merged.fetch("f", &values(json!({"count": 10, "unit": "x", "key": "k"})), "", false, drop).await.unwrap_err();
    assert_eq!(error.fields.iter().map(|(name, _)| name).collect::<Vec<_>>(), ["count", "unit", "days", "key"]);
    assert!(error.message.contains("\"count\" must be at most 9"));
    let replaced = build(function.replace_param("count", Param::new().options([20])));
    assert_eq!(replaced.params("f", "").unwrap().fields[0].maximum, Value::Null);
}

#[tokio::test]
async fn chains_settle_in_order_and_cycles_are_refused() {
    #[derive(Deserialize, JsonSchema)]
    struct Chain {
        c: i64,
        b: i64,
        n: i64,
    }
    #[derive(Deserialize, JsonSchema)]
    struct B {
        b: i64,
    }
    let function = Function::new("f", "", async |args: Chain| frame(args.c + args.b + args.n))
        .depends("c", async |on: B| Ok(Param::new().options([on.b * 10])))
        .depends(
            "b",
            async |on: One| if on.n == 0 { anyhow::bail!("down") } else { Ok(Param::new().options([on.n, on.n + 1])) },
        );
    let engine = Engine::scratch().0;
    let params = Functions::new(&engine, vec![function.clone()]).unwrap().params("f", "").unwrap();
    for (given, settled) in [
        (json!({"n": 1, "b": 2}), json!({"c": 20, "b": 2, "n": 1})),
        (json!({"n": 5, "b": 2, "c": 20}), json!({"c": 50, "b": 5, "n": 5})),
    ] {
        assert_eq!(json!(params.settle(&values(given)).await.unwrap().values()), settled);
    }
    assert_eq!(params.settle(&values(json!({"n": 0}))).await.unwrap().fields[1].error.as_deref(), Some("down"));
    assert!(params.validate(&values(json!({"n": 5, "b": 2}))).await.unwrap_err().message.contains("one of 5, 6"));
    let cycle = Functions::new(&engine, vec![function.depends("n", async |_: B| Ok(Param::new()))]).err().unwrap();
    assert!(cycle.message.contains("b → n → b"), "{cycle}");
}

#[tokio::test]
async fn faults_become_sentences_without_secrets() {
    let function = Function::new("f", "", async |args: One| match args.n {
        0 => panic!("boom"),
        1 => anyhow::bail!("hunter22 was refused at https://host.test/data?key=other"),
        2 => Ok(frame(0)?.clear()),
        _ => std::future::pending().await,
    });
    let functions = |seconds| {
        Functions::new(
            &Engine::scratch().0,
            vec![function.clone().secret("hunter22").timeout(Duration::from_secs_f32(seconds))],
        )
        .unwrap()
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
