//! Runs a form's rules in order, and holds each value to its field.

use super::{
    Field, Form, Param,
    check::{self, Leniency},
    dependency_order,
};
use crate::{Error, ErrorKind, Result, Values, http, lock, refuse, text};
use futures::{FutureExt, future::BoxFuture};
use indexmap::IndexMap;
use serde_json::Value;
use std::{
    collections::HashMap,
    panic::AssertUnwindSafe,
    sync::{Arc, Mutex},
    time::Duration,
};

const RULE_TIME: Duration = Duration::from_secs(60);

/// Computes a parameter from the values of those that it depends on.
pub type Rule = Arc<dyn Fn(Values) -> BoxFuture<'static, anyhow::Result<Param>> + Send + Sync>;

/// What is known of a rule without running it.
#[derive(Clone)]
pub(crate) struct RuleNeeds {
    /// It cannot run until these have a value.
    pub inputs: Vec<String>,
    pub may_give_default: bool,
}

/// A form's definition. A field's `value` is its default.
#[derive(Clone, Default)]
pub struct Params {
    pub fields: Vec<Field>,
    /// By field name. They run in the order of the fields' `depends_on`.
    pub rules: IndexMap<String, Rule>,
    pub(crate) needs: IndexMap<String, RuleNeeds>,
    /// If given, only these fields' rules run.
    only_rules: Option<Vec<String>>,
    rule_time: Option<Duration>,
    leaves_choices_open: bool,
}

/// Who can mend a problem.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ProblemKind {
    /// A value is needed.
    Missing,
    /// The value, or the name, is wrong.
    Invalid,
    /// The rule failed, which no other value for this field would change.
    LookupFailed,
}

#[derive(Debug, Clone)]
pub struct Problem {
    pub kind: ProblemKind,
    pub sentence: String,
}

/// Fields with their values, and what is wrong with them by name.
pub struct Checked {
    pub fields: Vec<Field>,
    pub problems: IndexMap<String, Problem>,
    /// The fields whose rules wait for another field to be mended.
    waiting: Vec<String>,
}

/// Why values are resolved.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    /// To show a form, in which a selection may be mended.
    Form,
    /// To make a call, which gets what was given or nothing.
    Call,
}

impl Params {
    pub fn new(fields: Vec<Field>) -> Self {
        Self { fields, ..Self::default() }
    }

    /// Runs only these fields' rules. The other fields that have one are pending, and take any value of their type.
    #[must_use]
    pub fn looking_up_only(self, names: Vec<String>) -> Self {
        Self { only_rules: Some(names), ..self }
    }

    /// Gives each rule this long, in place of a minute.
    #[must_use]
    pub fn waiting_at_most(self, time: Duration) -> Self {
        Self { rule_time: Some(time), ..self }
    }

    /// Never selects an option by itself, as befits a question.
    #[must_use]
    pub fn leaving_choices_open(self) -> Self {
        Self { leaves_choices_open: true, ..self }
    }

    /// Runs a rule only once for the same inputs, here and in every clone.
    #[must_use]
    pub fn remembering(mut self) -> Self {
        for rule in self.rules.values_mut() {
            *rule = remembered(rule.clone());
        }
        self
    }

    fn has_field(&self, name: &str) -> bool {
        self.fields.iter().any(|field| field.name == name)
    }

    fn unknown(&self, name: &str) -> String {
        let hint = text::suggest(name, self.fields.iter().map(|field| field.name.as_str()));
        format!("There is no parameter \"{name}\".{hint}")
    }

    pub(crate) fn field_mut(&mut self, name: &str) -> Result<&mut Field> {
        match self.fields.iter().position(|field| field.name == name) {
            Some(index) => Ok(&mut self.fields[index]),
            None => Err(Error::of_kind(ErrorKind::UnknownName, self.unknown(name))),
        }
    }

    /// Refuses a cycle, or a dependency on a parameter that does not exist.
    pub fn order(&self) -> Result<Vec<usize>> {
        for name in self.fields.iter().flat_map(|field| &field.depends_on) {
            if !self.has_field(name) {
                refuse!(UnknownName, "{}", self.unknown(name));
            }
        }
        let graph: Vec<_> = self.fields.iter().map(|field| (field.name.clone(), field.depends_on.clone())).collect();
        match dependency_order(&graph) {
            Ok(order) => Ok(order),
            Err(cycle) => refuse!(Invalid, "The parameters depend on each other in a cycle: {cycle}."),
        }
    }

    /// The form for these values. A selection that is no longer offered gives way to the first option.
    pub async fn settle(&self, values: &Values) -> Result<Form> {
        let Checked { fields, problems, .. } = self.resolve(values, Purpose::Form).await?;
        Ok(Form { fields, problem: problems.into_values().next().map(|problem| problem.sentence) })
    }

    /// What a call with these values would get, and what stands in its way.
    pub async fn check(&self, values: &Values) -> Result<Checked> {
        let mut checked = self.resolve(values, Purpose::Call).await?;
        for name in values.keys() {
            if !self.has_field(name) {
                checked.report(name, ProblemKind::Invalid, self.unknown(name));
            }
        }
        Ok(checked)
    }

    /// Typed arguments with defaults filled in, or every rule that they break.
    pub async fn validate(&self, values: &Values) -> Result<Values> {
        let Checked { fields, problems, .. } = self.check(values).await?;
        if !problems.is_empty() {
            let sentences: Vec<&str> = problems.values().map(|problem| problem.sentence.as_str()).collect();
            // The sentences may list options, which may come from a table.
            let mut error = Error::of_kind(ErrorKind::Value, sentences.join(" "));
            error.fields = problems.into_iter().map(|(name, problem)| (name, problem.sentence)).collect();
            return Err(error);
        }
        Ok(Form { fields, problem: None }.arguments())
    }

    async fn resolve(&self, values: &Values, purpose: Purpose) -> Result<Checked> {
        let mut checked = Checked { fields: self.fields.clone(), problems: IndexMap::new(), waiting: Vec::new() };
        for index in self.order()? {
            let mut field = checked.fields[index].clone();
            let given = values.get(&field.name);
            field.default = field.value.clone();
            let rule = self.rules.get(&field.name).filter(|_| !self.is_rule_needless(&field, given, purpose));
            field.pending = rule.is_some() && self.only_rules.as_ref().is_some_and(|only| !only.contains(&field.name));
            if rule.is_some() && self.must_wait(&field, given, &mut checked) {
                // What was given is kept until the rule can run.
                field.enabled = false;
                field.value = given.unwrap_or(&field.default).clone();
                checked.waiting.push(field.name.clone());
            } else {
                if let Some(rule) = rule {
                    self.apply_rule(rule, &mut field, &mut checked).await;
                }
                self.take_value(&mut field, given, purpose, &mut checked);
            }
            checked.fields[index] = field;
        }
        Ok(checked)
    }

    /// A call need not wait for the options of a field that it leaves empty.
    fn is_rule_needless(&self, field: &Field, given: Option<&Value>, purpose: Purpose) -> bool {
        let only_checks = self.needs.get(&field.name).is_some_and(|needs| !needs.may_give_default);
        let is_empty = field.value.is_null() && given.is_none_or(Value::is_null);
        purpose == Purpose::Call && only_checks && is_empty && !field.required
    }

    /// Whether an input of the field's rule is wrong or missing.
    fn must_wait(&self, field: &Field, given: Option<&Value>, checked: &mut Checked) -> bool {
        let is_unsettled = |input: &String| checked.problems.contains_key(input) || checked.waiting.contains(input);
        let has_bad_input = field.depends_on.iter().any(is_unsettled);
        let inputs = checked.inputs_of(field);
        let needed = self.needs.get(&field.name).map(|needs| needs.inputs.as_slice()).unwrap_or_default();
        let missing = needed.iter().find(|input| inputs.get(*input).is_some_and(Value::is_null));
        let is_wanted = field.required || given.is_some_and(|value| !value.is_null());
        // An optional input has no problem of its own that would keep an unchecked value from the call.
        if is_wanted
            && checked.problems.is_empty()
            && let Some(input) = missing.or(field.depends_on.iter().find(|input| checked.waiting.contains(input)))
        {
            checked.report(input, ProblemKind::Missing, format!("\"{input}\" is required for \"{}\".", field.name));
        }
        has_bad_input || missing.is_some()
    }

    async fn apply_rule(&self, rule: &Rule, field: &mut Field, checked: &mut Checked) {
        if field.pending {
            field.options = None;
            field.minimum = Value::Null;
            field.maximum = Value::Null;
            return;
        }
        match run_rule(rule, checked.inputs_of(field), self.rule_time.unwrap_or(RULE_TIME)).await {
            Ok(change) => change.apply(field),
            Err(cause) => {
                let sentence = format!("The options for \"{}\" could not be loaded: {cause}", field.name);
                checked.report(&field.name, ProblemKind::LookupFailed, sentence);
                field.error = Some(cause);
            }
        }
        field.default = field.value.clone();
    }

    fn take_value(&self, field: &mut Field, given: Option<&Value>, purpose: Purpose, checked: &mut Checked) {
        let given = given.filter(|_| field.enabled);
        let is_form = purpose == Purpose::Form;
        let leniency = Leniency {
            drop_unoffered: is_form || given.is_none(),
            replace_with_first: !self.leaves_choices_open,
            select_first: is_form && !self.leaves_choices_open && self.rules.contains_key(&field.name),
            unticked_is_false: is_form,
        };
        if let Err(problem) = check::take_value(field, given, leniency) {
            let kind = if field.value.is_null() { ProblemKind::Missing } else { ProblemKind::Invalid };
            checked.report(&field.name, kind, format!("\"{}\" {problem}", field.name));
        }
    }
}

impl Checked {
    /// A field's first problem is the one that counts.
    fn report(&mut self, name: &str, kind: ProblemKind, sentence: String) {
        self.problems.entry(name.into()).or_insert(Problem { kind, sentence });
    }

    /// The values of the fields that this one depends on.
    pub fn inputs_of(&self, dependent: &Field) -> Values {
        let needed = self.fields.iter().filter(|field| dependent.depends_on.contains(&field.name));
        needed.map(|field| (field.name.clone(), field.value.clone())).collect()
    }
}

fn remembered(rule: Rule) -> Rule {
    let outcomes: Arc<Mutex<HashMap<String, Param>>> = Arc::default();
    Arc::new(move |inputs| {
        let rule = rule.clone();
        let outcomes = outcomes.clone();
        async move {
            let key = Value::Object(inputs.clone()).to_string();
            let earlier = lock(&outcomes).get(&key).cloned();
            if let Some(outcome) = earlier {
                return Ok(outcome);
            }
            let outcome = rule(inputs).await?;
            lock(&outcomes).insert(key, outcome.clone());
            anyhow::Ok(outcome)
        }
        .boxed()
    })
}

async fn run_rule(rule: &Rule, inputs: Values, time: Duration) -> Result<Param, String> {
    let running = AssertUnwindSafe(async { rule(inputs).await }).catch_unwind();
    match tokio::time::timeout(time, running).await {
        Ok(Ok(outcome)) => outcome.map_err(|error| http::describe(&error)),
        Ok(Err(panic)) => Err(format!("it crashed: {}", crate::panic_text(panic.as_ref()))),
        Err(_) => Err(format!("there was no answer in {} s.", time.as_secs())),
    }
}
