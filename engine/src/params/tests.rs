//! Values from a form to a call.

use super::*;
use futures::FutureExt;
use serde_json::json;
use std::sync::Arc;

fn values(json: Value) -> Values {
    json.as_object().unwrap().clone()
}

fn text_field(name: &str) -> Field {
    Field::new(name, FieldType::Text)
}

/// `town` takes its options from `country`, and `street` from `town`. Only Norway has towns.
fn places(country: Field) -> Params {
    let town = Field { required: true, depends_on: vec!["country".into()], ..text_field("town") };
    let street = Field { depends_on: vec!["town".into()], ..text_field("street") };
    let mut params = Params::new(vec![country, town, street]);
    let towns: Rule = Arc::new(|inputs| {
        let towns = if inputs["country"] == "NO" { vec!["Oslo", "Bergen"] } else { Vec::new() };
        async move { Ok(Param::new().options(towns)) }.boxed()
    });
    let streets: Rule = Arc::new(|_| async { anyhow::bail!("the streets are down") }.boxed());
    params.rules.insert("town".into(), towns);
    params.rules.insert("street".into(), streets);
    params.needs.insert("town".into(), RuleNeeds { inputs: vec!["country".into()], may_give_default: false });
    params.needs.insert("street".into(), RuleNeeds { inputs: vec!["town".into()], may_give_default: false });
    params
}

fn in_norway() -> Params {
    places(Field { value: "NO".into(), ..text_field("country") })
}

#[tokio::test]
async fn null_overrides_the_default_of_a_nullable_field_each_time() {
    let params = Params::new(vec![Field { value: "metric".into(), nullable: true, ..text_field("unit") }]);
    let args = params.validate(&values(json!({"unit": null}))).await.unwrap();
    assert_eq!(json!(params.validate(&args).await.unwrap()), json!({"unit": null}));
}

#[tokio::test]
async fn null_means_the_default_of_any_other_field() {
    let params = Params::new(vec![Field { value: "metric".into(), ..text_field("unit") }]);
    assert_eq!(params.validate(&values(json!({"unit": null}))).await.unwrap()["unit"], "metric");
}

#[tokio::test]
async fn a_numbered_option_is_found_by_its_label() {
    let options = Some(vec![Choice::new(47, "Oslo"), Choice::new(51, "Lima")]);
    let params = Params::new(vec![Field { options, ..Field::new("town", FieldType::Integer) }]);
    assert_eq!(params.validate(&values(json!({"town": "oslo"}))).await.unwrap()["town"], 47);
    let error = params.validate(&values(json!({"town": "Rome"}))).await.unwrap_err();
    assert_eq!(error.message, "\"town\" must be one of 47, 51, not \"Rome\".");
}

#[tokio::test]
async fn a_required_box_starts_as_no() {
    let params = Params::new(vec![Field { required: true, ..Field::new("exact", FieldType::Boolean) }]);
    let form = params.settle(&Values::new()).await.unwrap();
    assert_eq!(form.fields[0].value, false);
    assert_eq!(form.problem, None);
}

#[tokio::test]
async fn a_chain_waits_without_an_error_for_its_first_value() {
    for required in [true, false] {
        let form = places(Field { required, ..text_field("country") }).settle(&Values::new()).await.unwrap();
        assert!(form.fields[1..].iter().all(|field| !field.enabled && field.error.is_none()), "{form:?}");
    }
}

#[tokio::test]
async fn a_value_whose_options_cannot_be_looked_up_is_not_let_through() {
    let error = places(text_field("country")).validate(&values(json!({"town": "Nowhere"}))).await.unwrap_err();
    assert_eq!(error.message, "\"country\" is required for \"town\".");
}

#[tokio::test]
async fn a_call_does_not_look_up_a_field_that_it_leaves_empty() {
    let args = in_norway().validate(&values(json!({"town": "oslo"}))).await.unwrap();
    assert_eq!(json!(args), json!({"country": "NO", "town": "Oslo"}));
}

#[tokio::test]
async fn one_field_can_be_looked_up_alone() {
    let form = in_norway().looking_up_only(vec!["town".into()]).settle(&Values::new()).await.unwrap();
    assert_eq!(form.fields[1].value, "Oslo");
    assert!(form.fields[2].pending && form.fields[2].error.is_none());
}

#[tokio::test]
async fn a_question_selects_nothing() {
    for given in [json!({}), json!({"town": "Lima"})] {
        let form = in_norway().leaving_choices_open().settle(&values(given)).await.unwrap();
        assert_eq!(form.fields[1].value, Value::Null);
    }
}

#[tokio::test]
async fn a_label_that_two_options_share_picks_neither() {
    let options = vec![Choice::new("il", "Springfield"), Choice::new("ma", "Springfield")];
    let params = Params::new(vec![Field { options: Some(options), ..text_field("town") }]);
    let error = params.validate(&values(json!({"town": "Springfield"}))).await.unwrap_err();
    assert_eq!(error.message, "\"town\" must be one of il, ma: each is called \"Springfield\".");
}
