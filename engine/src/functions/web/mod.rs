//! A function that is a URL template, with paging.

mod complaint;
mod fetcher;
mod pages;
mod paging;
mod request;
mod signs;

pub(super) use paging::Paging;
pub(super) use request::{Method, QueryArgument, RequestTemplate, check_body, check_url};

use super::{Call, Reply, json, reply::read_reply};
use crate::{Engine, Note, Result, Values, read::ReadOptions, refuse};
use fetcher::{FetchedPage, Fetcher};
use std::io::Write;
use tempfile::NamedTempFile;

pub(super) struct Endpoint {
    pub request: RequestTemplate,
    pub paging: Option<Paging>,
    pub options: ReadOptions,
    /// Whether a reply that is one object is one row, whatever arrays it holds.
    pub gives_one_record: bool,
}

impl Endpoint {
    pub async fn run(&self, engine: &Engine, args: Values, call: Call) -> Result<Reply> {
        let request = self.request.fill(&args)?;
        let mut fetcher = Fetcher::new(&request, engine.limits().result_size, call.clone())?;
        let Some(paging) = &self.paging else {
            let page = fetcher.send(&request).await?.successful()?;
            return self.read_only_page(engine, &page, &call).await;
        };
        let fetched = pages::fetch_all(paging, self.options.records.as_deref(), &mut fetcher, request, &call).await?;
        let options = ReadOptions { records: None, ..self.options.clone() };
        let mut reply = read_reply(engine, fetched.file.path(), &options, &call).await?;
        reply.notes.extend(fetched.notes.into_iter().map(Note::new));
        Ok(reply)
    }

    async fn read_only_page(&self, engine: &Engine, page: &FetchedPage, call: &Call) -> Result<Reply> {
        let document = json::parse(&page.body).ok();
        let is_described = self.options.header_row.is_some() || self.options.separator.is_some();
        let is_called_csv = page.header("content-type").is_some_and(|media_type| media_type.contains("csv"));
        let complaint = match document {
            Some(document) => complaint::in_json(document),
            None if is_described => None,
            None => complaint::in_text(&page.body, is_called_csv),
        };
        if let Some(complaint) = complaint {
            refuse!(Value, "the server answered with a message, not a table: {complaint}");
        }

        let mut file = NamedTempFile::new()?;
        match document {
            Some(record) if self.gives_one_record && record.get().starts_with('{') => write!(file, "[{record}]")?,
            _ => file.write_all(&page.body)?,
        }
        let mut reply = read_reply(engine, file.path(), &self.options, call).await?;
        let listing = document.filter(|_| !self.gives_one_record);
        if let Some(place) = signs::place_of_next_page(listing, page) {
            let note = format!("Incomplete: the reply names a next page in {place}. Set paging to fetch every page.");
            reply.notes.push(Note::new(note));
        }
        reply.notes.extend(document.and_then(complaint::note_on_errors).map(Note::new));
        Ok(reply)
    }
}
