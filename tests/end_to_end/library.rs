use crate::harness::*;
use candela::{
    Agent, Builder, Cache, Data, Explorer, Function, Keys, Message, ModelOptions, Prompt, Source, Tool, Turn,
    TurnStatus, polars::df,
};
use serde_json::{Value, json};
use std::{
    sync::{
        Arc, Mutex,
        atomic::{AtomicUsize, Ordering::SeqCst},
    },
    time::Duration,
};

async fn builder(place: &Place, steps: &[&str]) -> (Model, Builder) {
    let model = Model::start().await;
    model.on("plan", [plan(steps, "SELECT count(*) FROM penguins")]);
    let mut options = ModelOptions::default();
    options.url = Some(model.url.clone());
    (model, Explorer::builder().data(PENGUINS).state_dir(place.path("state")).model(options))
}

#[derive(Keys)]
struct Number {
    /// A lucky number.
    number: u32,
}

#[derive(Keys)]
struct MaybeNumber {
    number: Option<u32>,
}

#[derive(Keys)]
struct Word {
    number: String,
}

#[derive(Keys)]
struct Rows {
    data: Data,
}

/// An agent from a closure that gets the turn.
struct Doing<I, F>(&'static str, F, std::marker::PhantomData<fn(I)>);

fn doing<I: Keys, F: Fn(I, Turn) -> Fut + Send + Sync + 'static, Fut: Future<Output = anyhow::Result<()>> + Send>(
    name: &'static str,
    work: F,
) -> impl Agent {
    Doing(name, work, std::marker::PhantomData)
}

impl<I: Keys, F: Fn(I, Turn) -> Fut + Send + Sync + 'static, Fut: Future<Output = anyhow::Result<()>> + Send> Agent
    for Doing<I, F>
{
    type Input = I;
    type Output = ();

    fn name(&self) -> &str {
        self.0
    }

    fn purpose(&self) -> &str {
        "For a test."
    }

    fn run(&self, input: I, turn: &Turn) -> impl Future<Output = anyhow::Result<()>> + Send {
        (self.1)(input, turn.clone())
    }
}

fn teller() -> impl Agent {
    doing("Tell", async |input: Number, turn| {
        turn.send(input.number.to_string());
        Ok(())
    })
}

async fn ask(builder: Builder) -> candela::Answer {
    builder.build().await.unwrap().chat().await.unwrap().ask("Go").await.unwrap()
}

#[tokio::test]
async fn the_whole_plan_is_validated_before_any_step_runs() {
    let place = Place::new();
    let (model, builder) = builder(&place, &["SQL", "Tell"]).await;
    let answer = ask(builder.clone().agent(teller())).await;
    assert_eq!((answer.status, answer.sql), (TurnStatus::Failed, None));
    assert_has(&answer.text, "└─ Tell\n   └─ number: required, but missing; no agent provides it");
    assert_has(model.last_prompt("plan"), "Needs number (A lucky number)");
    model.on("plan", [plan(&["Spell", "Tell"], Value::Null)]);
    let both = builder
        .agent(teller())
        .agent(Tool::new("Spell", "", async |()| Ok(Word { number: "one".into() })))
        .agent(Tool::new("Count", "", async |()| Ok(Number { number: 1 })));
    assert_has(ask(both).await.text, "number: expected u32, but it holds String; Count would provide it");
}

#[tokio::test]
async fn inputs_are_checked_again_just_before_a_step_and_a_panic_fails_only_the_turn() {
    let place = Place::new();
    let (_model, builder) = builder(&place, &["Maybe", "Tell"]).await;
    let empty =
        builder.clone().agent(teller()).agent(Tool::new("Maybe", "", async |()| Ok(MaybeNumber { number: None })));
    assert_has(ask(empty).await.text, "required, but missing; Maybe would provide it");
    let crashing =
        builder.clone().agent(teller()).agent(Tool::<(), Number>::new("Maybe", "", async |()| panic!("boom")));
    let chat = crashing.build().await.unwrap().chat().await.unwrap();
    assert_eq!(chat.ask("Go").await.unwrap().text, "Maybe crashed: boom");
    assert_eq!(chat.ask("SELECT 1").await.unwrap().status, TurnStatus::Answered);
    assert_has(builder.agent(Tool::new("sql", "", async |()| Ok(()))).build().await.err().unwrap(), "taken");
}

#[tokio::test]
async fn independent_steps_run_together_and_write_in_the_plans_order() {
    let place = Place::new();
    let (_model, builder) = builder(&place, &["First", "Second", "Tell"]).await;
    let second_ran = tokio_util::sync::CancellationToken::new();
    let waiting = second_ran.clone();
    let first = Tool::new("First", "", move |()| {
        futures::FutureExt::map(waiting.clone().cancelled_owned(), |()| Ok(Number { number: 1 }))
    });
    let second = Tool::new("Second", "", move |()| {
        second_ran.cancel();
        async { Ok(Number { number: 2 }) }
    });
    assert_eq!(
        tokio::time::timeout(PATIENCE, ask(builder.agent(first).agent(second).agent(teller()))).await.unwrap().text,
        "2"
    );
}

#[tokio::test]
async fn a_tools_result_lasts_until_its_input_changes() {
    let place = Place::new();
    let runs = Arc::new(AtomicUsize::new(0));
    let counter = runs.clone();
    let height = Tool::new("Height", "", move |rows: Rows| {
        counter.fetch_add(1, SeqCst);
        async move { Ok(Number { number: rows.data.to_frame()?.height() as u32 }) }
    });
    let chat = Explorer::builder()
        .state_dir(place.path("state"))
        .agent(height)
        .agent(teller())
        .build()
        .await
        .unwrap()
        .chat()
        .await
        .unwrap();
    let mut told = Vec::new();
    for message in ["SELECT 1", "@Tell", "@Tell", "SELECT * FROM generate_series(1, 5)", "@Tell"] {
        told.push(chat.ask(message).await.unwrap().text);
    }
    assert_eq!((told, runs.load(SeqCst)), (["", "1", "1", "", "5"].map(String::from).to_vec(), 2));
}

#[tokio::test]
async fn an_agent_adds_a_source_uses_the_model_and_is_heard_by_hooks() {
    #[derive(Keys)]
    struct Made {
        source: Source,
    }
    #[derive(serde::Deserialize, schemars::JsonSchema)]
    struct Mood {
        mood: String,
    }
    let place = Place::new();
    let (model, builder) = builder(&place, &["Make", "Muse"]).await;
    model.on("reply", [say(json!({"mood": "calm"}))]);
    let make =
        Tool::new("Make", "", async |()| Ok(Made { source: Source::from_frame("Lucky numbers", &df!("n" => [7])?)? }));
    let muse = doing("Muse", async |(), turn| {
        let text = turn.speaking_as("Poet", Some("P")).send("…");
        text.replace(turn.complete_as::<Mood>(&turn.transcript().messages()).await?.mood);
        Ok(())
    });
    let heard = Arc::new(Mutex::new(Vec::new()));
    let log = heard.clone();
    let explorer = builder
        .agent(make)
        .agent(muse)
        .after_message(move |said| log.lock().unwrap().push(format!("{}: {}", said.speaker, said.text)))
        .build()
        .await
        .unwrap();
    let chat = explorer.chat().await.unwrap();
    chat.ask("Go").await.unwrap();
    assert_eq!(*heard.lock().unwrap(), ["User: Go", "Poet: calm"]);
    assert_eq!(
        chat.ask("SELECT n FROM lucky_numbers").await.unwrap().data.unwrap().texts().unwrap(),
        [[Some("7".to_string())]]
    );
    assert!(explorer.sql("SELECT n FROM lucky_numbers").await.is_err());
    let messages = chat.transcript().role("poet", "system").filter(|said| !said.text.starts_with("SELECT")).messages();
    assert_eq!(messages, [Message::new("user", "Go"), Message::new("system", "calm")]);
}

#[tokio::test]
async fn prompts_have_predicates_and_time_outs_and_caches_are_cleared_from_code() {
    #[derive(serde::Deserialize, schemars::JsonSchema)]
    struct Guess {
        number: i64,
    }
    let place = Place::new();
    let even = doing("Even", async |(), turn| {
        let guess = turn
            .prompt_user(Prompt::<Guess>::form("Pick one").accept_if("It must be even.", |guess| guess.number % 2 == 0))
            .await?;
        turn.send(guess.number.to_string());
        turn.prompt_user(Prompt::text("Why?").timeout(Duration::from_millis(1), "Too slow.")).await.map(drop)
    });
    let calls = Arc::new(AtomicUsize::new(0));
    let count = Function::new("count", "", move |()| {
        std::future::ready(df!("n" => [calls.fetch_add(1, SeqCst) as i64]).map_err(Into::into))
    })
    .cache(Cache::new());
    let explorer = Explorer::builder()
        .state_dir(place.path("state"))
        .agent(even)
        .function(count)
        .verbose_errors(true)
        .build()
        .await
        .unwrap();
    let server = Server::in_process(&explorer).await;
    let chat = server.chat().await;
    let turn = chat.send("@Even").await;
    let prompt =
        format!("/items/{}", chat.until(turn, |seen| !seen.all("prompt").is_empty()).await.last("prompt")["id"]);
    assert_eq!(
        chat.call(&format!("POST {prompt}/form"), json!({"values": {"number": 3}})).await["problem"],
        "It must be even."
    );
    assert_eq!(chat.try_call(&format!("POST {prompt}/answer"), json!({"values": {"number": 3}})).await.0, 422);
    chat.call(&format!("POST {prompt}/answer"), json!({"values": {"number": 4}})).await;
    let seen = chat.ended(turn).await;
    assert_eq!(
        (&seen.last("text")["text"], &seen.last("prompt")["state"], &seen.last("error")["text"]),
        (&json!("4"), &json!("expired"), &json!("Too slow."))
    );
    assert_has(&seen.last("error")["detail"], "Too slow.");
    let fetch = async || chat.rows(&chat.fetch("count", json!({})).await).await[0][0].clone();
    assert_eq!([fetch().await, fetch().await], ["0", "0"]);
    explorer.clear_cache(None).unwrap();
    assert_eq!(fetch().await, "1");
}

#[tokio::test]
async fn the_examples_work() {
    let place = Place::new();
    let server = place.start(example("agents"), &[PENGUINS]).await;
    let chat = server.chat().await;
    chat.ask("SELECT * FROM penguins").await;
    let turn = chat.send("@Report").await;
    let prompt = chat.until(turn, |seen| !seen.all("prompt").is_empty()).await.last("prompt")["id"].clone();
    chat.call(&format!("POST /items/{prompt}/answer"), json!({"values": {"answer": "the board"}})).await;
    assert_has(chat.ended(turn).await.last("text"), "344 rows and 19 missing cells");
    let server = place.start(example("minimal"), &[]).await;
    let chat = server.chat().await;
    assert_eq!(
        chat.rows(&chat.fetch("savings", json!({"deposit": 100, "rate": 25})).await).await[1],
        json!(["1", "125.0"])
    );
    assert!(include_str!("../../examples/minimal.rs").lines().count() < 40);
}
