//! What a reply says about further pages, whatever the spec expects. It keeps a lost page from going unnoticed.

use super::fetcher::FetchedPage;
use crate::{functions::json, text};
use serde_json::value::RawValue;

/// These keys are in the spelling of [`json::plain_key`].
const NEXT_KEYS: &str = "next nextlink nexturl nexturi nextpage nextpageurl nextpageuri nextpagetoken nextcursor \
    nexttoken nextoffset nextrecordsurl continuationtoken";
const MORE_KEYS: &str = "hasmore hasnext hasnextpage moreresults";
const TOTAL_KEYS: &str = "total count totalcount totalresults totalitems totalrecords totalelements totalsize";

/// Where the reply points to a next page, in words.
pub(super) fn place_of_next_page(document: Option<&RawValue>, page: &FetchedPage) -> Option<String> {
    if page.next_link().is_some() {
        return Some("its Link header".into());
    }
    let leaves = json::leaves(document?);
    // One record may well have a "next" of its own.
    if !leaves.iter().any(|(_, value)| value.get().starts_with('[')) {
        return None;
    }
    let points_on = |(path, value): &&(String, &RawValue)| {
        let key = json::last_key(path.strip_suffix(".href").unwrap_or(path));
        let is_pointer = text::listed(NEXT_KEYS, &json::plain_key(key)) && !json::is_blank(value) && value.get() != "0";
        is_pointer || (has_key(path, MORE_KEYS) && value.get() == "true")
    };
    leaves.iter().find(points_on).map(|(path, _)| format!("\"{path}\""))
}

/// Whether the reply says in so many words that it is the last.
pub(super) fn says_it_is_last(document: &RawValue) -> bool {
    let flags: Vec<_> = json::leaves(document).into_iter().filter(|(path, _)| has_key(path, MORE_KEYS)).collect();
    !flags.is_empty() && flags.iter().all(|(_, value)| value.get() == "false")
}

/// How many records the server counts in all, and where it says so.
pub(super) fn total(document: &RawValue, page: &FetchedPage) -> Option<(String, usize)> {
    if let Some(count) = page.header("x-total-count").and_then(|count| count.parse().ok()) {
        return Some(("X-Total-Count".into(), count));
    }
    let totals = json::leaves(document).into_iter().filter(|(path, _)| has_key(path, TOTAL_KEYS));
    let counts = totals.filter_map(|(path, value)| Some((path, value.get().parse::<usize>().ok()?)));
    counts.max_by_key(|(_, count)| *count)
}

fn has_key(path: &str, keys: &str) -> bool {
    let key = json::plain_key(json::last_key(path));
    !key.is_empty() && text::listed(keys, &key)
}
