//! The styles and the sheet of a Word file. The styles have Word's own names, so that its navigation works.

use super::Paper;
use docx_rs::{
    AbstractNumbering, AlignmentType, Docx, Footer, Level, LevelJc, LevelText, LineSpacing, NumberFormat, Numbering,
    PageMargin, PageNum, Paragraph, ParagraphBorder, ParagraphBorderPosition, ParagraphBorders, RunFonts, Shading,
    SpecialIndentType, Start, Style, StyleType,
};

pub(super) const MUTED: &str = "665E54";
pub(super) const ACCENT: &str = "A8480A";
pub(super) const WARNING: &str = "5F3E00";
pub(super) const WARNING_FILL: &str = "FDF3D7";
/// The numbering of bullets. The library has taken 1.
pub(super) const BULLETS: usize = 2;
pub(super) const LIST_LEVELS: usize = 4;
/// In twentieths of a point, as are all lengths here.
const MARGIN: i32 = 1150;

impl Paper {
    fn size(self) -> (u32, u32) {
        match self {
            Self::A4 => (11906, 16838),
            Self::Letter => (12240, 15840),
        }
    }

    /// Between the margins.
    pub(super) fn text_width(self) -> usize {
        self.size().0 as usize - 2 * MARGIN as usize
    }
}

pub(super) fn fonts(name: &str) -> RunFonts {
    RunFonts::new().ascii(name).hi_ansi(name).cs(name)
}

/// `size` is in half points.
fn style(id: &str, name: &str, size: usize, before: u32, after: u32) -> Style {
    let spacing = LineSpacing::new().before(before).after(after);
    Style::new(id, StyleType::Paragraph).name(name).based_on("Normal").size(size).line_spacing(spacing)
}

fn kept_with_next(mut style: Style) -> Style {
    style.paragraph_property = style.paragraph_property.keep_next(true);
    style
}

fn filled(mut style: Style, color: &str) -> Style {
    style.paragraph_property = style.paragraph_property.shading(Shading::new().fill(color));
    style
}

fn with_a_bar(mut style: Style) -> Style {
    let bar = ParagraphBorder::new(ParagraphBorderPosition::Left).color("E0821F").size(18).space(8);
    style.paragraph_property = style.paragraph_property.set_borders(ParagraphBorders::with_empty().set(bar));
    style
}

/// The levels of a list. Without a first number, they are bullets.
pub(super) fn list_levels(id: usize, first_number: Option<usize>) -> AbstractNumbering {
    let mut numbering = AbstractNumbering::new(id);
    for level in 0..LIST_LEVELS {
        let format = NumberFormat::new(if first_number.is_some() { "decimal" } else { "bullet" });
        let mark = LevelText::new(if first_number.is_some() { format!("%{}.", level + 1) } else { "•".into() });
        let plain = Level::new(level, Start::new(first_number.unwrap_or(1)), format, mark, LevelJc::new("left"));
        let indent = 340 * (level as i32 + 1);
        numbering = numbering.add_level(plain.indent(Some(indent), Some(SpecialIndentType::Hanging(340)), None, None));
    }
    numbering
}

pub(super) fn empty_document(paper: Paper) -> Docx {
    let (width, height) = paper.size();
    let margin =
        PageMargin { top: MARGIN, left: MARGIN, bottom: MARGIN, right: MARGIN, header: 600, footer: 600, gutter: 0 };
    let page_number = Paragraph::new().style("Footer").align(AlignmentType::Right).add_page_num(PageNum::new());
    let now = chrono::Utc::now().to_rfc3339_opts(chrono::SecondsFormat::Secs, true);
    let mut document = Docx::new()
        .created_at(&now)
        .updated_at(&now)
        .page_size(width, height)
        .page_margin(margin)
        .default_fonts(fonts("Calibri"))
        .default_size(22)
        .footer(Footer::new().add_paragraph(page_number))
        .add_abstract_numbering(list_levels(BULLETS, None))
        .add_numbering(Numbering::new(BULLETS, BULLETS));
    for style in [
        style("Title", "Title", 48, 0, 60).bold(),
        style("Subtitle", "Subtitle", 21, 0, 240).color(MUTED),
        kept_with_next(style("Heading1", "heading 1", 30, 400, 100).bold().outline_lvl(0)),
        kept_with_next(style("Heading2", "heading 2", 22, 220, 80).bold().outline_lvl(1)),
        style("BodyText", "Body Text", 22, 40, 120),
        kept_with_next(style("LeadIn", "Lead-in", 22, 40, 120)),
        with_a_bar(style("Summary", "Summary", 23, 40, 100)),
        kept_with_next(style("Caption", "caption", 21, 160, 80).bold()),
        style("Picture", "Picture", 22, 80, 160),
        style("TableText", "Table Text", 19, 40, 40),
        style("Note", "Note", 18, 60, 140).color(MUTED),
        kept_with_next(filled(style("Warning", "Warning", 20, 80, 80).color(WARNING), WARNING_FILL)),
        filled(style("Code", "Code", 17, 0, 80).fonts(fonts("Consolas")), "F8F6F2"),
        style("Footer", "footer", 17, 0, 0).color(MUTED),
    ] {
        document = document.add_style(style);
    }
    document
}
