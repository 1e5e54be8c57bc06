//! A block's text in pieces: safe Markdown events, and its figures set apart.

use crate::reports::view::BlockView;
use candela_agents::feed::Figure;
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};
use std::ops::Range;

pub(super) enum Piece<'a> {
    /// Never raw HTML, an image, or a link to anything but the web.
    Markdown(Event<'a>),
    Supported(&'a str, &'a Figure),
    /// A figure, and the words that say what is wrong with it.
    Doubted(&'a str, &'static str),
}

pub(super) struct PlacedFigure<'a> {
    pub bytes: Range<usize>,
    pub figure: &'a Figure,
    pub doubt: Option<&'static str>,
}

/// In the order of the text.
pub(super) fn figures_of(block: &BlockView) -> Vec<PlacedFigure<'_>> {
    let byte_at = |units: usize| {
        let mut counted = 0;
        for (byte, character) in block.text.char_indices() {
            if counted >= units {
                return byte;
            }
            counted += character.len_utf16();
        }
        block.text.len()
    };
    let mut placed = Vec::new();
    for (position, figure) in block.figures.iter().enumerate() {
        let doubt = if block.outdated_figures.contains(&position) {
            Some("out of date")
        } else {
            (!figure.supported).then_some("unverified")
        };
        placed.push(PlacedFigure { bytes: byte_at(figure.start)..byte_at(figure.end), figure, doubt });
    }
    placed.sort_by_key(|placed| placed.bytes.start);
    placed
}

pub(super) fn of(block: &BlockView) -> Vec<Piece<'_>> {
    let source = block.text.as_str();
    let events: Vec<(Event<'_>, Range<usize>)> = if block.kind.holds_markdown() {
        Parser::new_ext(source, Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH).into_offset_iter().collect()
    } else {
        vec![(Event::Text(source.into()), 0..source.len())]
    };
    let mut figures = figures_of(block).into_iter().peekable();
    let mut pieces = Vec::new();
    let mut is_link_kept = false;
    for (event, range) in events {
        match event {
            Event::Text(text) | Event::Html(text) | Event::InlineHtml(text) | Event::Code(text)
                if source.get(range.clone()) == Some(&*text) =>
            {
                let mut done = range.start;
                while let Some(placed) = figures.next_if(|placed| placed.bytes.end <= range.end) {
                    let start = placed.bytes.start.max(done);
                    let end = placed.bytes.end.max(done);
                    pieces.push(Piece::Markdown(Event::Text(source[done..start].into())));
                    // A figure that lay in other markup still gets its doubt, in the next text.
                    pieces.push(match placed.doubt {
                        Some(doubt) => Piece::Doubted(&source[start..end], doubt),
                        None => Piece::Supported(&source[start..end], placed.figure),
                    });
                    done = end;
                }
                pieces.push(Piece::Markdown(Event::Text(source[done..range.end].into())));
            }
            Event::Html(raw) | Event::InlineHtml(raw) => pieces.push(Piece::Markdown(Event::Text(raw))),
            Event::Start(Tag::Image { .. }) | Event::End(TagEnd::Image) => {}
            Event::Start(Tag::HtmlBlock) => pieces.push(Piece::Markdown(Event::Start(Tag::Paragraph))),
            Event::End(TagEnd::HtmlBlock) => pieces.push(Piece::Markdown(Event::End(TagEnd::Paragraph))),
            Event::Start(Tag::Link { ref dest_url, .. }) => {
                is_link_kept = dest_url.starts_with("https://") || dest_url.starts_with("http://");
                if is_link_kept {
                    pieces.push(Piece::Markdown(event));
                }
            }
            Event::End(TagEnd::Link) if !is_link_kept => {}
            other => pieces.push(Piece::Markdown(other)),
        }
    }
    pieces.extend(figures.filter_map(|placed| placed.doubt).map(|doubt| Piece::Doubted("", doubt)));
    pieces
}
