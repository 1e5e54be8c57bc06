//! Functions that are written in Python.

use crate::harness::*;
use serde_json::{Value, json};
use std::path::PathBuf;

const EXAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/functions.py");

const TYPED: &str = r#"
from __future__ import annotations
import datetime, enum
from typing import Annotated, Literal, Optional

class Size(enum.Enum):
    SMALL = 1
    EXTRA_LARGE = 4

def order(
    day: datetime.date,
    size: Size = Size.SMALL,
    code: Literal["1.1", "1.10"] = "1.1",
    note: Optional[str] = "none given",
    counts: Annotated[tuple[int, ...], "How many of each."] = (1,),
    rush=False,
    session: dict = {},
):
    """Orders things.

    Args:
        day: When they
            should come.
    """
    return [{"got": repr((day, size, code, note, counts, rush))}]
"#;

fn with_file(source: &str) -> Place {
    let place = Place::new();
    place.write("mine.py", source);
    place
}

fn call<'a>(function: &'a str, args: &[&'a str]) -> Vec<&'a str> {
    let mut command = vec!["fetch", function, "--config", "mine.py"];
    for arg in args {
        command.extend(["--arg", arg]);
    }
    command
}

fn types(fetched: &Value) -> Value {
    fetched["columns"].as_array().unwrap().iter().map(|column| json!([column["name"], column["type"]])).collect()
}

async fn function_names(server: &Server) -> Value {
    server.get("api/info").await["functions"].as_array().unwrap().iter().map(|info| info["name"].clone()).collect()
}

#[tokio::test]
async fn the_example_is_served_and_answers_sql() {
    let place = Place::new();
    let server = place.serve(&[EXAMPLE]).await;
    assert_eq!(function_names(&server).await, json!(["squares", "temperatures", "savings"]));
    let chat = server.chat().await;
    let seen = chat.fetch("temperatures", json!({"since": "2015-12-31", "unit": "F"})).await;
    assert_eq!(chat.rows(&seen).await, json!([["2015-12-31", "sun", "42.1"]]));
    chat.fetch("squares", json!({"count": 3})).await;
    assert_eq!(chat.ask_for_rows("SELECT sum(square) FROM squares_3").await, json!([["14"]]));
}

#[tokio::test]
async fn the_signature_and_docstring_make_the_form() {
    let place = with_file(TYPED);
    let server = place.serve(&["mine.py"]).await;
    assert_eq!(server.get("api/info").await["functions"][0]["description"], "Orders things.");
    let form = server.call("POST api/functions/order/form", json!({})).await;
    let brief = |field: &Value| json!([field["name"], field["type"], field["required"], field["value"], field["help"]]);
    let fields: Value = form["fields"].as_array().unwrap().iter().map(brief).collect();
    let expected = json!([
        ["day", "date", true, null, "When they should come."],
        ["size", "integer", false, 1, ""],
        ["code", "text", false, "1.1", ""],
        ["note", "text", false, "none given", ""],
        ["counts", "integer", false, [1], "How many of each."],
        ["rush", "boolean", false, false, ""],
    ]);
    assert_eq!(fields, expected);
    assert_eq!(form["fields"][1]["options"][1], json!({"value": 4, "label": "Extra large"}));
}

#[tokio::test]
async fn arguments_arrive_in_their_python_types() {
    let place = with_file(TYPED);
    let server = place.serve(&["mine.py"]).await;
    let chat = server.chat().await;
    let args = json!({"day": "2024-02-29", "size": 4, "code": "1.10", "note": null, "counts": [2, 3], "rush": true});
    let expected = "(datetime.date(2024, 2, 29), <Size.EXTRA_LARGE: 4>, '1.10', None, (2, 3), True)";
    assert_eq!(chat.rows(&chat.fetch("order", args).await).await, json!([[expected]]));
}

#[tokio::test]
async fn only_a_files_own_public_functions_are_offered() {
    let place = with_file(
        "import functools\nfrom os.path import join\n\
         @functools.lru_cache\ndef cached(n: int = 1): return [n]\n\
         def _private(): pass\ndef needs_a_dict(rows: dict): pass\n\
         if __name__ == '__main__': raise SystemExit('run as a program')\n",
    );
    let server = place.serve(&["mine.py"]).await;
    assert_eq!(function_names(&server).await, json!(["cached"]));
    assert_has(place.log(), "needs_a_dict in mine.py: its parameter \"rows\" is a dict");
}

#[tokio::test]
async fn printing_does_not_spoil_the_rows() {
    let place = with_file(
        "import os\nprint('importing')\n\
         def f():\n    print('x' * 200000)\n    os.system('echo child')\n    print('progress: half')\n    \
         return [{'n': 1}]\n",
    );
    let ran = place.run(&[call("f", &[]), vec!["--json"]].concat()).await;
    assert_eq!(serde_json::from_str::<Value>(&ran.stdout).unwrap()["rows"], json!([[1]]));
    assert_eq!(ran.stderr.trim(), "half");
}

#[tokio::test]
async fn values_keep_their_types() {
    let place = with_file(
        "import datetime as d, decimal\n\
         def f():\n    yield {'code': '1.10', 'country': 'NA', 'big': 2**53 + 1, 'price': decimal.Decimal('0.10'), \
         'at': d.datetime(2024, 1, 1, 12), 'ratio': 0.5, 'to': {'town': 'Total'}}\n    \
         yield {'code': '007', 'ratio': float('nan'), 'tags': ['a']}\n",
    );
    let fetched = place.json(&call("f", &[])).await;
    let expected = json!([
        ["code", "text"],
        ["country", "text"],
        ["big", "integer"],
        ["price", "decimal"],
        ["at", "timestamp"],
        ["ratio", "number"],
        ["to.town", "text"],
        ["tags", "text"],
    ]);
    assert_eq!(types(&fetched), expected);
    assert_eq!(fetched["rows"][0].as_array().unwrap()[..3], [json!("1.10"), json!("NA"), json!(9007199254740993_i64)]);
    assert_eq!(fetched["rows"][1], json!(["007", null, null, null, null, null, null, "[\"a\"]"]));
}

#[tokio::test]
async fn records_come_in_many_forms() {
    let place = with_file(
        "import asyncio, collections, dataclasses\n\
         @dataclasses.dataclass\nclass Row:\n    n: int\n\
         async def awaited():\n    await asyncio.sleep(0)\n    return [Row(1), Row(2)]\n\
         async def streamed():\n    yield {'n': 1}\n    yield {'n': 2}\n\
         def columns(): return {'n': range(1, 3)}\n\
         def tuples(): return map(collections.namedtuple('Row', 'n'), [1, 2])\n",
    );
    for function in ["awaited", "streamed", "columns", "tuples"] {
        let fetched = place.json(&call(function, &[])).await;
        assert_eq!(types(&fetched), json!([["n", "integer"]]), "{function}");
        assert_eq!(fetched["rows"], json!([[1], [2]]), "{function}");
    }
}

/// The Python with pandas, polars and pyarrow that `scripts/install-test-programs` sets up.
fn python_with_frames() -> String {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let cache = variable("XDG_CACHE_HOME").unwrap_or_else(|| variable("HOME").unwrap().join(".cache"));
    cache.join("candela-tests/frames/bin/python").display().to_string()
}

#[tokio::test]
async fn pandas_polars_and_arrow_tables_are_taken() {
    let source = r#"
import datetime
COLUMNS = {"code": ["007", None], "n": [1, None], "day": [datetime.date(2024, 1, 31), None]}
def from_pandas():
    import pandas
    return pandas.DataFrame(COLUMNS).astype({"n": "Int64", "code": "category"}).set_index("code")
def from_polars():
    import polars
    return polars.LazyFrame(COLUMNS).cast({"code": polars.Categorical})
def from_arrow():
    import pyarrow
    return pyarrow.table(COLUMNS)
"#;
    let place = with_file(source).with("CANDELA_PYTHON", &python_with_frames());
    for function in ["from_pandas", "from_polars", "from_arrow"] {
        let fetched = place.json(&call(function, &[])).await;
        assert_eq!(types(&fetched), json!([["code", "text"], ["n", "integer"], ["day", "date"]]), "{function}");
        assert_eq!(fetched["rows"], json!([["007", 1, "2024-01-31"], [null, null, null]]), "{function}");
    }
}

#[tokio::test]
async fn an_unnamed_index_is_kept_where_it_labels_the_rows() {
    let source = r#"
import pandas
def counted(): return pandas.Series([0, 0, 1]).value_counts()
def by_size(): return pandas.Series({38: 5, 42: 6})
def by_year(): return pandas.DataFrame({"a": {2023: 1}, "b": {2023: 2}})
def filtered(): return pandas.DataFrame({"a": [1, 2], "b": [3, 4]}).query("a > 1")
def ordered(): return pandas.Series([9, 8]).sort_values()
"#;
    let place = with_file(source).with("CANDELA_PYTHON", &python_with_frames());
    for (function, rows) in [
        ("counted", json!([[0, 2], [1, 1]])),
        ("by_size", json!([[38, 5], [42, 6]])),
        ("by_year", json!([[2023, 1, 2]])),
        ("filtered", json!([[2, 4]])),
        ("ordered", json!([[8], [9]])),
    ] {
        assert_eq!(place.json(&call(function, &[])).await["rows"], rows, "{function}");
    }
}

#[tokio::test]
async fn a_cursor_gives_its_columns_their_names() {
    let source = "import sqlite3\ndef f(): return sqlite3.connect(':memory:').execute('SELECT 1 AS id, 2.5 AS price')";
    let fetched = with_file(source).json(&call("f", &[])).await;
    assert_eq!(types(&fetched), json!([["id", "integer"], ["price", "number"]]));
}

#[tokio::test]
async fn a_wrong_time_names_its_parameter_and_how_to_write_it() {
    let place = with_file("import datetime\ndef f(since: datetime.datetime): return [since]");
    let failure = place.failure(&call("f", &["since=yesterday"])).await;
    assert_has(&failure, r#""since" must be written like 2024-01-31 09:30, not "yesterday"."#);
}

#[tokio::test]
async fn a_traceback_shows_the_users_code_and_no_secret() {
    let source = "import os\ndef _ask():\n    raise KeyError(os.environ['API_KEY'])\ndef f():\n    return _ask()\n";
    let failure = with_file(source).with("API_KEY", "hunter22").failure(&call("f", &[])).await;
    assert_has_all(&failure, &["f failed: KeyError: '[hidden]'", "File \"mine.py\", line 5, in f", "line 3, in _ask"]);
    assert_lacks_all(&failure, &["hunter22", "run.py", "candela_"]);
}

#[tokio::test]
async fn faults_of_a_file_say_what_happened() {
    for (source, cause) in [
        ("def f(:\n", "mine.py could not be imported: SyntaxError"),
        ("import no_such_module\n", "ModuleNotFoundError: No module named 'no_such_module'"),
        ("x = 1\n", "mine.py has no public function"),
        ("def f(): pass\n", "it returned None"),
        ("def f(): return []\n", "the reply is empty"),
        ("import sys\ndef f(): sys.exit('the service is down')\n", "f failed: the service is down"),
        ("import os\ndef f(): os._exit(0)\n", "Python ended before the function returned"),
    ] {
        assert_has(with_file(source).failure(&call("f", &[])).await, cause);
    }
}

#[tokio::test]
async fn a_missing_python_says_how_to_name_one() {
    let place = with_file("def f(): return [1]\n").with("CANDELA_PYTHON", "./nowhere");
    assert_has_all(place.failure(&call("f", &[])).await, &["nowhere could not be started", "CANDELA_PYTHON"]);
}

const TOWNS: &str = "def towns(country: str): return [{'id': country + '-1'}]\n\
                     def people(country: str, town: str, key: str): return [{'town': town, 'key': key}]\n";

#[tokio::test]
async fn a_spec_names_the_function_and_adds_to_its_form() {
    let place = with_file(TOWNS);
    let spec = "functions:\n  lookup: {python: 'mine.py:towns', hidden: true}\n  people:\n    python: mine.py\n    \
        params:\n      country: {default: pe}\n      key: {const: k}\n      \
        town: {options: {function: lookup, args: {country: '{country}'}, value: id}}\n";
    place.write("spec.yaml", spec);
    assert_eq!(place.json(&super::fetch("people", &["town=PE-1"])).await["rows"], json!([["pe-1", "k"]]));
}

#[tokio::test]
async fn a_spec_cannot_name_what_the_file_lacks() {
    for (entry, cause) in [
        ("peple: {python: mine.py}", "mine.py has no function \"peple\". Did you mean \"people\"?"),
        ("people: {python: mine.py, params: {twon: {label: x}}}", "There is no parameter \"twon\""),
    ] {
        let place = with_file(TOWNS);
        place.write("spec.yaml", format!("functions:\n  {entry}\n"));
        assert_has(place.failure(&super::fetch("people", &[])).await, cause);
    }
}

#[tokio::test]
async fn a_changed_file_does_not_get_the_old_ones_cached_rows() {
    let place = with_file("def f(): return [1]\n");
    place.write("spec.yaml", "functions:\n  f: {python: mine.py, cache: {to_disk: true}}\n");
    assert_eq!(place.json(&super::fetch("f", &[])).await["rows"], json!([[1]]));
    place.write("mine.py", "def f(): return [2]\n");
    assert_eq!(place.json(&super::fetch("f", &[])).await["rows"], json!([[2]]));
}
