//! An OpenAPI document, with the other files that its `$ref`s lead to.

use super::yaml;
use crate::{ChosenBy, Engine, Error, ErrorKind, Result, http, refuse, text};
use percent_encoding::percent_decode_str;
use serde_json::Value;
use std::{
    collections::{HashMap, HashSet},
    path::Path,
    time::Duration,
};
use url::Url;

const LARGEST_FILE: usize = 64 << 20;
const DOWNLOAD_TIME: Duration = Duration::from_secs(60);
const MOST_FILES: usize = 2000;
const LONGEST_CHAIN: usize = 32;

pub(in crate::functions) struct Document {
    pub(super) address: Url,
    /// By address. Every `$ref` in them has been made absolute.
    files: HashMap<Url, Value>,
}

impl Document {
    /// `location` is a URL, or a path from `folder`.
    pub async fn open(engine: &Engine, location: &str, folder: &Path) -> Result<Self> {
        let address = if location.contains("://") {
            Url::parse(location).ok()
        } else {
            Url::from_file_path(std::path::absolute(folder.join(location))?).ok()
        };
        let Some(mut address) = address else { refuse!(Invalid, "it is neither a path nor a URL.") };
        address.set_fragment(None);
        let root = load(engine, &address).await?;
        if root.get("swagger").is_some() {
            refuse!(Invalid, "this is Swagger 2.0. Convert it to OpenAPI 3, or write the function with url.");
        }
        if root.get("openapi").is_none() {
            refuse!(Invalid, "this is not an OpenAPI document: it has no \"openapi\" key.");
        }
        Ok(Self { files: HashMap::from([(address.clone(), root)]), address })
    }

    pub(super) fn root(&self) -> &Value {
        self.files.get(&self.address).unwrap_or(&Value::Null)
    }

    /// Loads the files that this value refers to. With `follows`, also those that their parts refer to.
    pub(super) async fn load_for(&mut self, engine: &Engine, value: &Value, follows: bool) -> Result<()> {
        let mut waiting = Vec::new();
        collect_references(value, &mut waiting);
        let mut seen = HashSet::new();
        while let Some(reference) = waiting.pop() {
            let Some((address, _)) = split(&reference).filter(|_| seen.insert(reference.clone())) else { continue };
            if !self.files.contains_key(&address) {
                self.check_may_load(&address)?;
                let file = load(engine, &address).await.map_err(|error| error.within(&short_name(&reference)))?;
                self.files.insert(address, file);
            }
            if follows && let Some(target) = self.target(&reference) {
                collect_references(target, &mut waiting);
            }
        }
        Ok(())
    }

    /// A downloaded document must not lead to the server's files, or to other hosts.
    fn check_may_load(&self, address: &Url) -> Result<()> {
        if self.address.scheme() != "file" && address.origin() != self.address.origin() {
            refuse!(Invalid, "a $ref leads away from the document's host. Download the document, and give its path.");
        }
        if self.files.len() >= MOST_FILES {
            refuse!(Limit, "it refers to more than {} files.", text::grouped(MOST_FILES));
        }
        Ok(())
    }

    fn target(&self, reference: &str) -> Option<&Value> {
        let (address, pointer) = split(reference)?;
        self.files.get(&address)?.pointer(&pointer)
    }

    /// What a `$ref` stands for, with the keys beside it laid over that. Any other value is itself.
    pub(super) fn resolve(&self, value: &Value) -> Result<Value> {
        let mut resolved = value.clone();
        for _ in 0..LONGEST_CHAIN {
            let Some(reference) = resolved["$ref"].as_str() else { return Ok(resolved) };
            let Some(target) = self.target(reference) else {
                refuse!(Invalid, "the $ref \"{}\" leads nowhere.", short_name(reference));
            };
            let mut next = target.clone();
            if let (Value::Object(members), Value::Object(siblings)) = (&mut next, resolved) {
                members.extend(siblings.into_iter().filter(|(key, _)| key != "$ref"));
            }
            resolved = next;
        }
        refuse!(Invalid, "its $refs lead in a circle.")
    }
}

/// The file's address, and the JSON pointer within it.
fn split(reference: &str) -> Option<(Url, String)> {
    let mut address = Url::parse(reference).ok()?;
    let pointer = percent_decode_str(address.fragment().unwrap_or_default()).decode_utf8_lossy().into_owned();
    address.set_fragment(None);
    Some((address, pointer))
}

/// `common.yaml#/Pet`, without a folder or a query that may hold a key.
fn short_name(reference: &str) -> String {
    let Some((address, pointer)) = split(reference) else { return reference.into() };
    let file = address.path().rsplit('/').next().unwrap_or_default();
    if pointer.is_empty() { file.into() } else { format!("{file}#{pointer}") }
}

async fn load(engine: &Engine, address: &Url) -> Result<Value> {
    let bytes = match address.to_file_path() {
        Ok(path) if address.scheme() == "file" => tokio::fs::read(path).await?,
        _ => tokio::time::timeout(DOWNLOAD_TIME, download(engine, address))
            .await
            .map_err(|_| Error::of_kind(ErrorKind::Limit, "its server did not answer in time."))??,
    };
    let text = String::from_utf8_lossy(&bytes);
    let text = text.trim_start_matches('\u{feff}');
    let mut file = match serde_json::from_str(text) {
        Ok(file) => file,
        Err(_) => yaml::parse(text)?,
    };
    make_references_absolute(&mut file, address);
    Ok(file)
}

async fn download(engine: &Engine, address: &Url) -> Result<Vec<u8>> {
    let mut response = engine.get(address.as_str(), ChosenBy::Operator).await?;
    if !response.status().is_success() {
        refuse!(Value, "its server answered {}.", response.status());
    }
    let mut bytes = Vec::new();
    while let Some(chunk) = response.chunk().await.map_err(http::request_error)? {
        bytes.extend_from_slice(&chunk);
        if bytes.len() > LARGEST_FILE {
            refuse!(Limit, "it is larger than {}.", text::size(LARGEST_FILE as u64));
        }
    }
    Ok(bytes)
}

fn make_references_absolute(value: &mut Value, address: &Url) {
    match value {
        Value::Array(elements) => {
            for element in elements {
                make_references_absolute(element, address);
            }
        }
        Value::Object(members) => {
            for (key, member) in members {
                match member.as_str().filter(|_| key == "$ref").map(|reference| address.join(reference)) {
                    Some(Ok(absolute)) => *member = absolute.as_str().into(),
                    _ => make_references_absolute(member, address),
                }
            }
        }
        _ => {}
    }
}

/// Examples are left out: nothing here needs them, and they are often in files that were not published.
fn collect_references(value: &Value, found: &mut Vec<String>) {
    for element in value.as_array().into_iter().flatten() {
        collect_references(element, found);
    }
    for (key, member) in value.as_object().into_iter().flatten() {
        match member.as_str() {
            Some(reference) if key == "$ref" => found.push(reference.into()),
            _ if key == "example" || key == "examples" => {}
            _ => collect_references(member, found),
        }
    }
}
