//! Fetches page after page. Either every record arrives, or a note or an error says that some may not have.

use super::{
    complaint,
    fetcher::{FetchedPage, Fetcher},
    paging::Paging,
    request::Request,
    signs,
};
use crate::{
    Error, ErrorKind, Result,
    functions::{Call, json},
    refuse, text,
};
use serde_json::{Value, value::RawValue};
use std::{collections::HashSet, io::Write};
use tempfile::NamedTempFile;
use url::Url;

/// After so many pages in a row with nothing new, the server is taken to have nothing more.
const MOST_REPEATS: usize = 2;
/// A server that names a new page each time is believed for longer.
const MOST_LINKED_REPEATS: usize = 10;

pub(super) struct AllPages {
    /// The records of all pages, as one JSON array.
    pub file: NamedTempFile,
    pub notes: Vec<String>,
}

struct Pager<'a> {
    paging: &'a Paging,
    /// Found on the first page, if the spec does not give it.
    records_path: Option<String>,
    file: NamedTempFile,
    notes: Vec<String>,
    /// The number of the page at hand, from 1.
    number: u64,
    /// Its page number or offset, where those are counted here.
    position: Option<u64>,
    record_count: usize,
    /// The number of records on each page that was kept.
    page_sizes: Vec<usize>,
    page_digests: HashSet<String>,
    /// The latest pages, if their records were those of earlier ones.
    repeats: Vec<Vec<String>>,
    sent: Vec<Request>,
    total: Option<(String, usize)>,
}

pub(super) async fn fetch_all(
    paging: &Paging,
    records_path: Option<&str>,
    fetcher: &mut Fetcher,
    first: Request,
    call: &Call,
) -> Result<AllPages> {
    let mut pager = Pager {
        paging,
        records_path: records_path.map(String::from),
        file: NamedTempFile::new()?,
        notes: Vec::new(),
        number: 0,
        position: paging.first_position(),
        record_count: 0,
        page_sizes: Vec::new(),
        page_digests: HashSet::new(),
        repeats: Vec::new(),
        sent: Vec::new(),
        total: None,
    };
    let mut next = Some(pager.position.map_or(first.clone(), |position| paging.request_at(&first, position.into())));
    while let Some(request) = next {
        if pager.number == paging.max_pages {
            let limit = paging.max_pages;
            pager.notes.push(format!("Incomplete: fetching stopped at max_pages ({limit}), and there may be more."));
            break;
        }
        pager.number += 1;
        let outcome = fetcher.send(&request).await.and_then(|page| pager.take(request, page));
        let number = pager.number;
        next = outcome.map_err(|error| if number > 1 { error.within(&format!("page {number}")) } else { error })?;
        call.progress(format!("Page {number}: {} so far", text::counted(pager.record_count, "record")));
    }
    pager.finish()
}

impl Pager<'_> {
    /// Keeps a page's records, and gives the request for the next page.
    fn take(&mut self, request: Request, page: FetchedPage) -> Result<Option<Request>> {
        if self.number > 1 && self.is_past_the_end(&page) {
            return Ok(None);
        }
        let page = page.successful()?;
        let document = parse(&page)?;
        let records = self.records_of(document)?;
        if self.number == 1 {
            self.total = signs::total(document, &page);
        }
        self.notes.extend(complaint::note_on_errors(document));
        self.keep(&records)?;
        self.sent.push(request.clone());
        if self.position.is_some() && self.repeats.len() >= MOST_REPEATS {
            self.note_repetition();
            return Ok(None);
        }
        if self.repeats.len() >= MOST_LINKED_REPEATS {
            self.notes.push("The table may be incomplete: the server kept sending the same records.".into());
            return Ok(None);
        }
        if let Some(position) = self.position {
            let step = if self.paging.offset.is_some() { records.len() as u64 } else { 1 };
            let position = position.saturating_add(step);
            self.position = Some(position);
            // A server that filters each page may send an empty one before the end.
            let goes_on = !records.is_empty() || (step > 0 && self.has_more_after_gap(document, &page));
            return Ok(goes_on.then(|| self.paging.request_at(&request, position.into())));
        }
        let Some(next) = self.named_next(&request, document, &page)? else {
            self.keep_repeats()?;
            return Ok(None);
        };
        if !self.sent.contains(&next) {
            return Ok(Some(next));
        }
        if !records.is_empty() {
            self.note_repetition();
        }
        Ok(None)
    }

    fn has_more_after_gap(&self, document: &RawValue, page: &FetchedPage) -> bool {
        let is_short = self.total.as_ref().is_none_or(|(_, total)| *total > self.record_count);
        let empty_pages = self.page_sizes.iter().rev().take_while(|size| **size == 0).count();
        is_short && empty_pages <= MOST_REPEATS && signs::place_of_next_page(Some(document), page).is_some()
    }

    /// Servers refuse a page past the last in several ways. Where that is not plainly the end, a note says so.
    fn is_past_the_end(&mut self, page: &FetchedPage) -> bool {
        let is_counted = self.position.is_some();
        let filled: Vec<usize> = self.page_sizes.iter().copied().filter(|size| *size > 0).collect();
        let is_plainly_the_end = match page.status.as_u16() {
            404 | 416 => is_counted,
            400 | 422 if is_counted => filled.last() < filled.first() || self.has_reached_total(),
            _ => return false,
        };
        if !is_plainly_the_end {
            let number = self.number;
            let status = page.status;
            self.notes.push(format!("The table may be incomplete: the server answered {status} for page {number}."));
        }
        true
    }

    fn has_reached_total(&self) -> bool {
        self.total.as_ref().is_some_and(|(_, total)| *total == self.record_count) && self.page_sizes.len() > 1
    }

    fn records_of<'a>(&mut self, document: &'a RawValue) -> Result<Vec<&'a RawValue>> {
        if self.records_path.is_none()
            && let [only] = &json::record_paths(document)[..]
        {
            self.records_path = Some(only.clone());
        }
        let path = self.records_path.clone().unwrap_or_default();
        let found = json::value_at(document, &path);
        if let Some(records) = found.and_then(json::as_array) {
            return Ok(records);
        }
        if json::is_blank(document) || found.is_some_and(json::is_blank) {
            return Ok(Vec::new());
        }
        let other_paths = json::record_paths(document);
        let mut other_arrays = other_paths.iter().filter_map(|other| json::value_at(document, other));
        let has_other_records = other_arrays.any(|records| !json::is_blank(records));
        // The last page may leave its array out.
        if self.number > 1 && (found.is_none() || path.is_empty()) && !has_other_records {
            self.note_message(document);
            return Ok(Vec::new());
        }
        let hint = text::suggest(&path, other_paths.iter().map(String::as_str));
        refuse!(Value, "the reply has no array at \"{path}\". Set records.{hint}")
    }

    /// A page that has words in place of records may be the end, or a complaint.
    fn note_message(&mut self, document: &RawValue) {
        let is_message = |(path, value): &(String, &RawValue)| {
            let key = json::plain_key(json::last_key(path));
            text::listed("message msg detail note information warning", &key) && !json::is_blank(value)
        };
        if let Some((path, _)) = json::leaves(document).into_iter().find(is_message) {
            let number = self.number;
            self.notes.push(format!("The table may be incomplete: page {number} has a \"{path}\" and no records."));
        }
    }

    /// A page with the records of an earlier one is held back, as the server may be sending the same page for ever.
    fn keep(&mut self, records: &[&RawValue]) -> Result<()> {
        let records: Vec<String> = records.iter().map(|record| record.get().to_string()).collect();
        if !records.is_empty() && !self.page_digests.insert(text::digest(records.join(","))) {
            self.repeats.push(records);
            return Ok(());
        }
        self.keep_repeats()?;
        self.write(&records)
    }

    /// The server has moved on since the repeats, so it does not ignore the paging.
    fn keep_repeats(&mut self) -> Result<()> {
        for records in std::mem::take(&mut self.repeats) {
            // A server that counts from 1 sends its first page for 0 too.
            let is_page_zero_again = self.paging.page.is_some() && self.paging.start == Some(0) && self.number == 3;
            if !is_page_zero_again {
                self.write(&records)?;
            }
        }
        Ok(())
    }

    fn write(&mut self, records: &[String]) -> Result<()> {
        for record in records {
            let separator = if self.record_count == 0 { "[" } else { ",\n" };
            write!(self.file, "{separator}{record}")?;
            self.record_count += 1;
        }
        self.page_sizes.push(records.len());
        Ok(())
    }

    /// Repeating the last of several pages is one way to end. Repeating the first shows that nothing was heard.
    fn note_repetition(&mut self) {
        let is_all = self.total.as_ref().is_some_and(|(_, total)| *total == self.record_count);
        if self.page_digests.len() > 1 || self.record_count == 0 || is_all {
            return;
        }
        let cause = match self.paging.parameter() {
            Some(name) => format!("It may not know the parameter \"{name}\"."),
            None => "Its link to the next page leads back.".into(),
        };
        self.notes.push(format!("The table may be incomplete: the server sent the first page again. {cause}"));
    }

    /// The request for the page that the reply's link or cursor names.
    fn named_next(&mut self, request: &Request, document: &RawValue, page: &FetchedPage) -> Result<Option<Request>> {
        let path = self.paging.next.as_deref().or(self.paging.cursor.as_deref()).unwrap_or_default();
        let is_in_header = self.paging.next.as_deref() == Some("header");
        let found = if is_in_header { page.next_link().map(Value::from) } else { pointer_at(document, path)? };
        let is_marked_last = signs::says_it_is_last(document);
        match found {
            None | Some(Value::Null) if is_marked_last => Ok(None),
            None | Some(Value::Null) => {
                let is_absent = found.is_none() && !(is_in_header && page.headers.contains_key("link"));
                let wanted = if is_in_header { "a Link header".into() } else { format!("\"{path}\"") };
                self.explain_end(&wanted, is_absent, signs::place_of_next_page(Some(document), page))?;
                Ok(None)
            }
            Some(_) if is_marked_last && self.paging.cursor.is_some() => Ok(None),
            Some(cursor) if self.paging.cursor.is_some() => Ok(Some(self.paging.request_at(request, cursor))),
            Some(Value::String(link)) => Ok(Some(Request { url: follow(&request.url, &link)?, ..request.clone() })),
            Some(other) => refuse!(Value, "\"{path}\" holds {other}, which is no link. Use cursor and param for it."),
        }
    }

    /// A path that matches nothing looks just like the last page.
    fn explain_end(&mut self, wanted: &str, is_absent: bool, other_place: Option<String>) -> Result<()> {
        let is_all = self.total.as_ref().is_some_and(|(_, total)| *total <= self.record_count);
        let has_records = self.page_sizes.last().is_some_and(|size| *size > 0);
        match other_place {
            Some(place) if self.number == 1 && is_absent && has_records => {
                refuse!(Value, "paging looks for {wanted}, which the reply lacks. It names a next page in {place}.")
            }
            Some(place) if has_records && !is_all => {
                self.notes.push(format!("The table may be incomplete: the last page names another in {place}."));
            }
            None if self.number == 1 && is_absent && !is_all => self.notes.push(format!(
                "Only one page was fetched, as the reply lacks {wanted}. If there are more pages, correct paging."
            )),
            _ => {}
        }
        Ok(())
    }

    fn finish(mut self) -> Result<AllPages> {
        let ending = if self.record_count == 0 { "[]" } else { "]" };
        self.file.write_all(ending.as_bytes())?;
        if let Some((place, total)) = self.total.as_ref().filter(|(_, total)| *total > self.record_count) {
            self.notes.push(format!(
                "The table may be incomplete: it has {}, and the reply's \"{place}\" is {}.",
                text::counted(self.record_count, "record"),
                text::grouped(total)
            ));
        }
        self.notes.dedup();
        Ok(AllPages { file: self.file, notes: self.notes })
    }
}

fn parse(page: &FetchedPage) -> Result<&RawValue> {
    let body: &[u8] = if page.body.trim_ascii().is_empty() { b"null" } else { &page.body };
    let document = json::parse(body).map_err(|error| {
        let message = format!("the reply is not JSON: {}", complaint::first_words(body));
        Error::of_kind(ErrorKind::Value, message).caused_by(error)
    })?;
    if let Some(complaint) = complaint::in_json(document) {
        refuse!(Value, "the server answered with a message, not a table: {complaint}");
    }
    Ok(document)
}

/// The link or cursor at a path: null where the reply says that there is none, and `None` where it says nothing.
fn pointer_at(document: &RawValue, path: &str) -> Result<Option<Value>> {
    let Some(found) = json::value_at(document, path) else { return Ok(None) };
    // HAL and JSON:API put a link in an object.
    let found = json::as_object(found).and_then(|link| link.get("href").copied()).unwrap_or(found);
    if json::is_blank(found) {
        return Ok(Some(Value::Null));
    }
    let pointer: Value = serde_json::from_str(found.get())?;
    // A number that is too long to be held whole goes back as its digits.
    let is_rounded = pointer.is_f64() && !found.get().contains(['.', 'e', 'E']);
    Ok(Some(if is_rounded { found.get().into() } else { pointer }))
}

fn follow(current: &Url, link: &str) -> Result<Url> {
    let Ok(mut next) = current.join(link) else { refuse!(Value, "the link to the next page is not a URL.") };
    // A server behind a proxy may not know that it is reached over TLS.
    if current.scheme() == "https" && next.scheme() == "http" {
        let _ = next.set_scheme("https");
    }
    if next.origin() != current.origin() {
        refuse!(Value, "the link to the next page leads to another host.");
    }
    Ok(next)
}
