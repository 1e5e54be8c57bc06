//! Text and Markdown as Word's paragraphs.

use super::{
    pieces::Piece,
    word_styles::{ACCENT, BULLETS, LIST_LEVELS, WARNING, WARNING_FILL, fonts, list_levels},
};
use docx_rs::{
    BreakType, Docx, Hyperlink, HyperlinkType, IndentLevel, Numbering, NumberingId, Paragraph, Run, Shading,
};
use pulldown_cmark::{Event, Tag, TagEnd};

/// A run with its line breaks, and without the characters that XML cannot hold.
pub(super) fn run(text: &str) -> Run {
    let is_allowed = |character: &char| !character.is_control() && !matches!(character, '\u{fffe}' | '\u{ffff}');
    let mut run = Run::new();
    for (index, line) in text.split('\n').enumerate() {
        if index > 0 {
            run = run.add_break(BreakType::TextWrapping);
        }
        run = run.add_text(line.replace('\t', "    ").chars().filter(is_allowed).collect::<String>());
    }
    run
}

pub(super) fn paragraph(style: &str, text: &str) -> Paragraph {
    Paragraph::new().style(style).add_run(run(text))
}

/// Adds a text's paragraphs to a document.
pub(super) fn add_text(document: Docx, pieces: Vec<Piece<'_>>, style: &'static str) -> Docx {
    let mut writer = TextWriter { style, ..TextWriter::default() };
    // Each numbered list has a numbering of its own, so that it starts anew.
    writer.last_numbering = BULLETS + document.numberings.numberings.len();
    for piece in pieces {
        match piece {
            Piece::Markdown(event) => writer.take(event),
            Piece::Supported(text, _) => writer.add_run(run(text)),
            Piece::Doubted(text, doubt) => {
                let marked = run(&format!("{text} ({doubt})")).color(WARNING);
                writer.add_run(marked.shading(Shading::new().fill(WARNING_FILL)));
            }
        }
    }
    writer.end_paragraph();
    let mut document = document;
    for (id, first_number) in writer.numberings {
        document = document.add_abstract_numbering(list_levels(id, Some(first_number)));
        document = document.add_numbering(Numbering::new(id, id));
    }
    for paragraph in writer.finished {
        document = document.add_paragraph(paragraph);
    }
    document
}

#[derive(Default)]
struct TextWriter {
    style: &'static str,
    finished: Vec<Paragraph>,
    open: Option<Paragraph>,
    /// The numbering of each list that is open, the outermost first.
    lists: Vec<usize>,
    /// The new numbered lists, each with its first number.
    numberings: Vec<(usize, usize)>,
    last_numbering: usize,
    starts_item: bool,
    bold: usize,
    italic: usize,
    struck: usize,
    link: Option<String>,
}

impl TextWriter {
    fn take(&mut self, event: Event<'_>) {
        match event {
            Event::Text(text) => self.add_run(run(&text)),
            Event::Code(text) => self.add_run(run(&text).fonts(fonts("Consolas"))),
            Event::SoftBreak => self.add_run(run(" ")),
            Event::HardBreak => self.add_run(run("\n")),
            Event::Start(Tag::Strong | Tag::TableHead) => self.bold += 1,
            Event::End(TagEnd::Strong) => self.bold -= 1,
            Event::Start(Tag::Emphasis) => self.italic += 1,
            Event::End(TagEnd::Emphasis) => self.italic -= 1,
            Event::Start(Tag::Strikethrough) => self.struck += 1,
            Event::End(TagEnd::Strikethrough) => self.struck -= 1,
            Event::Start(Tag::Link { dest_url, .. }) => self.link = Some(dest_url.replace(char::is_control, "")),
            Event::End(TagEnd::Link) => self.link = None,
            Event::Start(Tag::Heading { .. }) => self.start_paragraph("Heading2"),
            Event::Start(Tag::CodeBlock(_)) => self.start_paragraph("Code"),
            Event::Start(Tag::List(first_number)) => self.start_list(first_number),
            Event::End(TagEnd::List(_)) => {
                self.lists.pop();
            }
            Event::Start(Tag::Item) => self.starts_item = true,
            // A table that was typed into a text becomes lines with tabs.
            Event::End(TagEnd::TableCell) => self.add_run(Run::new().add_tab()),
            Event::End(TagEnd::TableHead) => {
                self.bold -= 1;
                self.end_paragraph();
            }
            Event::End(_) => self.end_paragraph(),
            _ => {}
        }
    }

    fn start_list(&mut self, first_number: Option<u64>) {
        self.end_paragraph();
        let Some(first_number) = first_number else {
            self.lists.push(BULLETS);
            return;
        };
        self.last_numbering += 1;
        self.numberings.push((self.last_numbering, first_number as usize));
        self.lists.push(self.last_numbering);
    }

    fn start_paragraph(&mut self, style: &str) {
        self.end_paragraph();
        let mut paragraph = Paragraph::new().style(style);
        if let Some(numbering) = self.lists.last().filter(|_| self.starts_item) {
            let level = self.lists.len().min(LIST_LEVELS) - 1;
            paragraph = paragraph.numbering(NumberingId::new(*numbering), IndentLevel::new(level));
        }
        self.starts_item = false;
        self.open = Some(paragraph);
    }

    fn end_paragraph(&mut self) {
        self.finished.extend(self.open.take());
    }

    fn add_run(&mut self, mut run: Run) {
        if self.open.is_none() {
            self.start_paragraph(self.style);
        }
        if self.bold > 0 {
            run = run.bold();
        }
        if self.italic > 0 {
            run = run.italic();
        }
        if self.struck > 0 {
            run = run.strike();
        }
        let Some(open) = self.open.take() else { return };
        self.open = Some(match &self.link {
            Some(url) => {
                let link = Hyperlink::new(url, HyperlinkType::External);
                open.add_hyperlink(link.add_run(run.color(ACCENT).underline("single")))
            }
            None => open.add_run(run),
        });
    }
}
