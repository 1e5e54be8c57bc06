//! Replies and chunks in every provider's shape, and JSON among prose.

use super::{Exchange, fault::Fault};
use serde::de::DeserializeOwned;
use serde_json::Value;

/// Gathers a reply from one completion or from many chunks, less any thinking.
#[derive(Default)]
pub(super) struct Reader {
    raw: String,
    finish: Option<String>,
    refusal: Option<String>,
}

impl Reader {
    /// Returns the text that is new.
    pub fn take(&mut self, piece: &Value, exchange: &mut Exchange) -> Result<String, Fault> {
        let choice = &piece["choices"][0];
        if let Some(failed) = [piece, choice].into_iter().find(|part| !part["error"].is_null()) {
            return Err(Fault::from_reply(200, &failed.to_string(), None));
        }
        let count = |name: &str| piece["usage"][name].as_u64().map(|count| count as usize);
        exchange.usage = count("prompt_tokens").zip(count("completion_tokens")).or(exchange.usage);
        let message = choice.get("message").unwrap_or(&choice["delta"]);
        match &message["content"] {
            Value::String(text) => self.raw += text,
            Value::Array(parts) => self.raw.extend(parts.iter().filter_map(|part| part["text"].as_str())),
            _ => {}
        }
        self.refusal = self.refusal.take().or(message["refusal"].as_str().map(String::from));
        let whole = choice.get("message").map(|_| "stop");
        self.finish = choice["finish_reason"]
            .as_str()
            .filter(|reason| !reason.is_empty())
            .or(whole)
            .map(String::from)
            .or(self.finish.take());
        let visible = self.raw.trim_start();
        let visible = match visible.strip_prefix("<think>") {
            Some(thinking) => thinking.split_once("</think>").map_or("", |(_, answer)| answer.trim_start()),
            None if "<think>".starts_with(visible) => "",
            None => visible,
        };
        let new = visible.get(exchange.reply.len()..).unwrap_or_default().to_string();
        exchange.reply += &new;
        Ok(new)
    }

    /// A stream that closes early looks like success, so a finish reason is required.
    pub fn finish(self, exchange: &Exchange) -> Result<(), Fault> {
        match self.finish.as_deref() {
            None | Some("error") => Err(Fault::CutOff),
            Some("length") => Err(Fault::RanOn),
            Some("content_filter") => Err(Fault::Empty(": its content filter stopped it".into())),
            _ if exchange.reply.trim().is_empty() => {
                Err(Fault::Empty(self.refusal.map(|words| format!(": {words}")).unwrap_or_default()))
            }
            _ => Ok(()),
        }
    }
}

/// The first JSON object in the text that is a `T`.
pub(crate) fn extract<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    let text = text.rsplit("</think>").next().unwrap_or(text);
    let mut first_error = None;
    for (start, _) in text.match_indices('{').take(50) {
        match serde_json::Deserializer::from_str(&text[start..]).into_iter::<T>().next() {
            Some(Ok(value)) => return Ok(value),
            Some(Err(error)) => drop(first_error.get_or_insert(candela_engine::text::clip(&error.to_string(), 120))),
            None => {}
        }
    }
    Err(first_error.unwrap_or_else(|| "it holds no JSON".into()))
}
