//! A function that is a URL template, with paging.

use super::{
    Call, Reply,
    command::read_reply,
    spec::{Paging, fill},
};
use crate::{Engine, Error, Result, Values, http, params::value_text, read::ReadOptions, refuse, text};
use indexmap::IndexMap;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::value::RawValue;
use std::{collections::HashSet, io::Write};
use url::Url;

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');

pub(super) fn encode(text: &str) -> String {
    utf8_percent_encode(text, RESERVED).to_string()
}

pub(super) struct Endpoint {
    pub url: String,
    pub headers: IndexMap<String, String>,
    pub paging: Option<Paging>,
    pub options: ReadOptions,
}

/// Refuses a template in which an argument could change the host.
pub(super) fn check_template(url: &str) -> Result<()> {
    let Some(rest) = url.strip_prefix("https://").or(url.strip_prefix("http://")) else {
        refuse!("url must start with http:// or https://.")
    };
    if rest.split(['/', '?']).next().is_none_or(|host| host.is_empty() || host.contains('{')) {
        refuse!("url must name its host: an argument can stand only in the path or the query.");
    }
    Ok(())
}

fn at<'a>(document: &'a RawValue, path: &str) -> Option<&'a RawValue> {
    let member = |value: &'a RawValue, key: &str| {
        serde_json::from_str::<IndexMap<String, &RawValue>>(value.get()).ok()?.get(key).copied()
    };
    member(document, path).or_else(|| path.split('.').filter(|key| !key.is_empty()).try_fold(document, member))
}

fn with_parameter(url: &Url, name: &str, value: &str) -> Url {
    let mut next = url.clone();
    next.query_pairs_mut()
        .clear()
        .extend_pairs(url.query_pairs().filter(|(key, _)| key != name))
        .append_pair(name, value);
    next
}

impl Endpoint {
    fn first_url(&self, args: &Values) -> Result<Url> {
        let (path, query) = self.url.split_once('?').unwrap_or((&self.url, ""));
        let spelled =
            |template: &str| fill(template, |name| encode(&args.get(name).map(value_text).unwrap_or_default()));
        let path = spelled(path);
        if path.split('/').any(|segment| matches!(segment, "." | "..")) {
            refuse!("an argument in the path cannot be \".\" or \"..\".");
        }
        // A pair whose argument was not given is left out.
        let absent = |pair: &&str| {
            pair.split_once("={")
                .and_then(|(_, rest)| rest.strip_suffix('}'))
                .is_some_and(|name| !name.contains('{') && !args.contains_key(name))
        };
        let query = query.split('&').filter(|pair| !absent(pair)).map(spelled).collect::<Vec<_>>().join("&");
        Url::parse(&if query.is_empty() { path } else { format!("{path}?{query}") })
            .map_err(|error| Error::new(format!("the URL is not valid: {error}")))
    }

    pub async fn run(&self, engine: &Engine, args: Values, call: Call) -> Result<Reply> {
        let mut url = self.first_url(&args)?;
        // Headers hold keys, so they never follow a redirect to another host.
        let (origin, home) = (url.origin(), url.origin());
        let policy = reqwest::redirect::Policy::custom(move |hop| {
            if hop.url().origin() == home && hop.previous().len() < 10 { hop.follow() } else { hop.stop() }
        });
        let client = http::client_builder()
            .redirect(policy)
            .build()
            .map_err(|error| Error::new(http::describe_failure(&error)))?;
        let mut room = engine.limits().result_size;
        let mut file = tempfile::NamedTempFile::new()?;
        let Some(paging) = &self.paging else {
            file.write_all(&self.get(engine, &client, &url, &args, &mut room).await?.0)?;
            return read_reply(engine, file.path(), &self.options).await;
        };
        let (mut seen, mut count, mut ended) = (HashSet::new(), 0, false);
        for page in 0..paging.max_pages {
            if let Some(name) = &paging.page {
                url = with_parameter(&url, name, &(paging.start + page).to_string());
            }
            let (body, linked) = self.get(engine, &client, &url, &args, &mut room).await?;
            let document: &RawValue = serde_json::from_slice(if body.is_empty() { b"[]" } else { &body })
                .map_err(|error| Error::new(format!("page {} is not JSON: {error}", page + 1)))?;
            let path = self.options.records.as_deref().unwrap_or_default();
            let records =
                at(document, path).and_then(|records| serde_json::from_str::<Vec<&RawValue>>(records.get()).ok());
            let Some(records) = records.or(body.is_empty().then(Vec::new)) else {
                refuse!("page {} has no array at \"{path}\". Set records.", page + 1)
            };
            // A server that ignores the page number sends the same records for ever.
            if !records.is_empty()
                && !seen.insert(text::digest(records.iter().map(|record| record.get()).collect::<String>()))
            {
                ended = true;
                break;
            }
            for record in &records {
                write!(file, "{}{}", if count == 0 { "[" } else { ",\n" }, record.get())?;
                count += 1;
            }
            call.progress(format!("Page {}: {} so far", page + 1, text::counted(count, "record")));
            let read = |path: &str| {
                at(document, path)
                    .and_then(|value| serde_json::from_str(value.get()).ok())
                    .map(|value| value_text(&value))
                    .filter(|text| !text.is_empty())
            };
            let next = match (&paging.next, &paging.cursor) {
                (Some(path), _) => {
                    if path == "header" { linked } else { read(path) }.and_then(|link| url.join(&link).ok())
                }
                (_, Some(path)) => {
                    read(path).map(|cursor| with_parameter(&url, paging.param.as_deref().unwrap_or("cursor"), &cursor))
                }
                _ => (!records.is_empty()).then(|| url.clone()),
            };
            match next {
                Some(next) if next.origin() != origin => refuse!("the link to the next page leads to another host."),
                Some(next) => url = next,
                None => {
                    ended = true;
                    break;
                }
            }
        }
        file.write_all(if count == 0 { b"[]" } else { b"]" })?;
        let mut reply = read_reply(engine, file.path(), &ReadOptions { records: None, ..self.options.clone() }).await?;
        if !ended {
            reply.notes.push(crate::Note::new(format!(
                "Incomplete: fetching stopped at max_pages ({}), and there may be more.",
                paging.max_pages
            )));
        }
        Ok(reply)
    }

    /// The body, and the `Link` header's next page.
    async fn get(
        &self,
        engine: &Engine,
        client: &reqwest::Client,
        url: &Url,
        args: &Values,
        room: &mut u64,
    ) -> Result<(Vec<u8>, Option<String>)> {
        let failed = |error: reqwest::Error| {
            Error::new(format!(
                "{} could not be asked: {}",
                url.host_str().unwrap_or_default(),
                http::describe_failure(&error)
            ))
        };
        let mut request = client.get(url.clone());
        for (name, value) in &self.headers {
            request = request.header(name, fill(value, |name| args.get(name).map(value_text).unwrap_or_default()));
        }
        let mut response = request.send().await.map_err(failed)?;
        let links = response.headers().get("link").and_then(|links| links.to_str().ok()).unwrap_or_default();
        let next = links
            .split('<')
            .filter_map(|link| link.split_once('>'))
            .find(|(_, rest)| rest.replace('"', "").contains("rel=next"))
            .map(|(link, _)| link.to_string());
        let (status, mut body) = (response.status(), Vec::new());
        while let Some(chunk) = response.chunk().await.map_err(failed)? {
            *room = room.checked_sub(chunk.len() as u64).ok_or_else(|| {
                Error::too_large(format!(
                    "the reply is larger than the limit of {}.",
                    text::size(engine.limits().result_size)
                ))
            })?;
            body.extend_from_slice(&chunk);
        }
        if !status.is_success() {
            let words = String::from_utf8_lossy(&body);
            // Cut between words, so that half a key never slips past the blanking of whole ones.
            let shown: Vec<&str> =
                words.split_whitespace().take(40).filter(|word| word.len() < 300 && !words.starts_with('<')).collect();
            refuse!("the server answered {status}. {}", shown.join(" "));
        }
        Ok((body, next))
    }
}
