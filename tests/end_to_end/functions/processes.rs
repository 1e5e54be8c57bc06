//! Whatever a function's program started ends with it.

use crate::harness::*;
use serde_json::{Value, json};

const SPEC: &str = r#"
functions:
  shell: {command: [sh, -c, "sleep 600 & echo $! > pid; wait"]}
  spawns: {python: mine.py}
  leaves: {python: mine.py}
"#;

const SOURCE: &str = r#"
import pathlib, subprocess
def spawns():
    child = subprocess.Popen(["sleep", "600"])
    pathlib.Path("pid").write_text(f"{child.pid}\n")
    child.wait()
def leaves():
    subprocess.Popen(["sh", "-c", "while [ -e mine.py ]; do sleep 0.2; done"])
    return [1]
"#;

fn place() -> Place {
    let place = Place::new();
    place.write("spec.yaml", SPEC).write("mine.py", SOURCE);
    place
}

/// The id of the process that the function started, once it has.
async fn grandchild(place: &Place) -> String {
    let written = async || std::fs::read_to_string(place.path("pid")).ok().filter(|pid| pid.ends_with('\n'));
    eventually("the program to start another", written).await.trim().into()
}

async fn wait_for_end(pid: &str) {
    let command_line = format!("/proc/{pid}/cmdline");
    wait_until("the process to end", async || std::fs::read(&command_line).unwrap_or_default().is_empty()).await;
}

#[tokio::test]
async fn stop_ends_the_whole_process_group() {
    for function in ["shell", "spawns"] {
        let place = place();
        let server = place.serve(&["spec.yaml"]).await;
        let chat = server.chat().await;
        chat.call("POST /fetch", json!({"function": function})).await;
        let pid = grandchild(&place).await;
        chat.call("POST /stop", Value::Null).await;
        wait_for_end(&pid).await;
    }
}

#[tokio::test]
async fn the_group_ends_when_candela_is_killed() {
    let place = place();
    let mut candela = place.command(CANDELA, &super::fetch("shell", &[])).spawn().unwrap();
    let pid = grandchild(&place).await;
    candela.kill().await.unwrap();
    wait_for_end(&pid).await;
}

#[tokio::test]
async fn a_process_that_python_leaves_running_does_not_hold_up_the_rows() {
    assert_eq!(place().json(&super::fetch("leaves", &[])).await["rows"], json!([[1]]));
}
