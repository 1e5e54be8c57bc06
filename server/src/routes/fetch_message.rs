//! The message that stands for a call from a form, and the call that it stands for once it has been edited.

use crate::{conversation::Conversation, failure::Failure};
use candela_agents::Request;
use candela_engine::{Values, params::value_text, text};
use std::time::Duration;

const MOST_SHOWN: usize = 8;
/// Slower lookups are left to the turn, which can be stopped.
const LOOKUP_TIME: Duration = Duration::from_secs(2);

pub(super) struct FormCall {
    pub function: String,
    pub args: Values,
    pub fresh: bool,
}

impl FormCall {
    /// The message and the request of a turn. Wrong arguments are refused before there is one.
    pub async fn checked(mut self, conversation: &Conversation) -> anyhow::Result<(String, Request)> {
        let params = conversation.app.functions().params(&self.function, &conversation.id)?;
        match tokio::time::timeout(LOOKUP_TIME, params.validate(&self.args)).await {
            Ok(outcome) => self.args = outcome?,
            Err(_) => {
                let outcome = params.clone().looking_up_only(Vec::new()).validate(&self.args).await;
                // A lookup may yet give a missing value its default.
                let is_certain = |name: &String| self.args.contains_key(name) || !params.rules.contains_key(name);
                if let Err(error) = outcome
                    && error.fields.iter().any(|(name, _)| is_certain(name))
                {
                    return Err(error.into());
                }
            }
        }
        let message = self.message();
        let Self { function, args, fresh } = self;
        Ok((message, Request::Fetch { function, args, fresh }))
    }

    fn message(&self) -> String {
        let mut message = format!("{} {}", if self.fresh { "Refresh" } else { "Fetch" }, self.function);
        let pairs: Vec<String> = spelled(&self.args).into_iter().map(|(_, pair)| pair).collect();
        if !pairs.is_empty() {
            message += &format!(" with {}", text::some_of(&pairs, MOST_SHOWN));
        }
        message
    }

    /// The call that an edit of this call's message means. `None` if it no longer has the form of one.
    fn edited(&self, message: &str) -> Option<Self> {
        let (verb, rest) = message.split_once(char::is_whitespace)?;
        if !is_verb(verb) {
            return None;
        }
        let (function, pairs) = rest.split_once(" with ").unwrap_or((rest, ""));
        let function = function.trim();
        let no_arguments = Values::new();
        let earlier = if function == self.function { &self.args } else { &no_arguments };
        let args = edited_arguments(earlier, pairs)?;
        Some(Self { function: function.into(), args, fresh: verb.eq_ignore_ascii_case("refresh") })
    }
}

fn is_verb(word: &str) -> bool {
    word.eq_ignore_ascii_case("fetch") || word.eq_ignore_ascii_case("refresh")
}

/// Each argument that is not empty, as `name = value`.
fn spelled(args: &Values) -> Vec<(&String, String)> {
    let given = args.iter().filter(|(_, value)| !value_text(value).is_empty());
    given.map(|(name, value)| (name, format!("{name} = {}", value_text(value)))).collect()
}

/// A message cuts long values and leaves some out. Those stay as they were, unless the edit names them anew.
fn edited_arguments(earlier: &Values, pairs: &str) -> Option<Values> {
    let mut shown = spelled(earlier);
    let unshown_count = shown.len().saturating_sub(MOST_SHOWN);
    shown.truncate(MOST_SHOWN);
    let mut args = earlier.clone();
    args.retain(|name, _| !shown.iter().any(|(shown_name, _)| *shown_name == name));

    let pairs = pairs.replacen(&format!(" and {unshown_count} more"), "", usize::from(unshown_count > 0));
    let mut rest = pairs.trim();
    while !rest.is_empty() {
        let untouched = shown.iter().find_map(|(name, pair)| {
            let after = rest.strip_prefix(&text::some_of(&[pair], 1))?;
            (after.is_empty() || after.strip_prefix(',').is_some_and(starts_with_name)).then_some((*name, after))
        });
        if let Some((name, after)) = untouched {
            args.insert(name.clone(), earlier.get(name)?.clone());
            rest = after.trim_start_matches(',').trim_start();
            continue;
        }
        let (name, after) = rest.split_once('=').filter(|_| starts_with_name(rest))?;
        let mut commas = after.match_indices(',').map(|(position, _)| position);
        let end = commas.find(|position| starts_with_name(&after[position + 1..])).unwrap_or(after.len());
        let value = after[..end].trim();
        // The rest of a value that was cut is not there to be sent.
        if value.ends_with('…') {
            return None;
        }
        args.insert(name.trim().into(), value.into());
        rest = after[end..].trim_start_matches(',').trim_start();
    }
    Some(args)
}

/// Whether the text starts with `name =`.
fn starts_with_name(text: &str) -> bool {
    let Some((name, _)) = text.split_once('=') else { return false };
    let name = name.trim();
    !name.is_empty() && name.chars().all(|character| character.is_alphanumeric() || "_-".contains(character))
}

/// The fetch that a message asks for in place of a turn that came from a form. `None` if it is a question.
pub(super) async fn in_place_of(
    conversation: &Conversation,
    turn: u32,
    message: &str,
) -> anyhow::Result<Option<(String, Request)>> {
    let Some(Request::Fetch { function, args, fresh }) = conversation.fetch_of(turn).await? else { return Ok(None) };
    match conversation.feed.read(|log| log.exchange(turn).map(|old| old.text == message)) {
        None => return Ok(None),
        Some(true) => return Ok(Some((message.into(), Request::Fetch { function, args, fresh }))),
        Some(false) => {}
    }
    let earlier = FormCall { function, args, fresh };
    let is_known = |call: &FormCall| conversation.app.functions().info(&call.function).is_ok();
    if let Some(call) = earlier.edited(message).filter(is_known) {
        return call.checked(conversation).await.map(Some);
    }
    // A model can fetch from other words. Without one, the table would be lost for nothing.
    if conversation.app.settings().models.is_none() && message.split_whitespace().next().is_some_and(is_verb) {
        let example = FormCall { fresh: false, ..earlier }.message();
        let refusal = format!("This names no call. Write it like \"{example}\", or use the form under Sources.");
        return Err(Failure::invalid(refusal).into());
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::{Value, json};

    /// The arguments after one replacement in the message of a call with these.
    fn after_edit(args: &Value, from: &str, to: &str) -> Option<Value> {
        let call = FormCall { function: "f".into(), args: args.as_object().unwrap().clone(), fresh: false };
        call.edited(&call.message().replace(from, to)).map(|edited| edited.args.into())
    }

    #[test]
    fn an_edit_changes_only_its_argument() {
        let args = json!({"tags": ["a,b", "c"], "note": "x, y = 2", "year": 2018, "unit": null});
        let expected = json!({"tags": ["a,b", "c"], "note": "x, y = 2", "year": "20189", "unit": null});
        assert_eq!(after_edit(&args, "2018", "20189"), Some(expected));
    }

    #[test]
    fn an_argument_can_be_taken_out_and_another_added() {
        let edited = after_edit(&json!({"a": 1, "b": 2}), "b = 2", "c=x, y");
        assert_eq!(edited, Some(json!({"a": 1, "c": "x, y"})));
    }

    #[test]
    fn what_the_message_cut_or_left_out_stays() {
        let mut args = json!({"long": "x".repeat(100)});
        for number in 1..=9 {
            args[format!("n{number}")] = json!(number);
        }
        let edited = after_edit(&args, "n1 = 1", "n1 = 0");
        args["n1"] = json!("0");
        assert_eq!(edited, Some(args));
    }

    #[test]
    fn a_value_that_was_cut_cannot_be_edited_in_part() {
        assert_eq!(after_edit(&json!({"long": "x".repeat(100)}), "= x", "= y"), None);
    }
}
