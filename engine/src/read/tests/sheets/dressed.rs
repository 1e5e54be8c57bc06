//! Dresses a known table in random ways, and expects it back.

use super::{Merged, notes, possible_totals, shown, tables_with, workbook};
use fastrand::Rng;
use serde_json::json;

const GROUPS: [&str; 5] = ["Pohjoinen", "South coast", "東部", "Górny Śląsk", "Île"];
const ITEMS: [&str; 7] = ["Oats", "All Saints", "Rye", "Ohra", "玉米", "Winter wheat", "Lin"];
/// The reader has no word for the last three.
const TOTAL_WORDS: [&str; 7] = ["Total", "Summa", "Razem", "合計", "Guztira", "Cyfanswm", "Iomlán"];
const OTHER_TABLE: [[&str; 3]; 3] = [["Role", "Shift", "Hours"], ["Cook", "early", "31"], ["Till", "late", "22"]];

#[tokio::test]
async fn a_dressed_table_comes_back() {
    let mut wrong = Vec::new();
    for seed in 0..400 {
        let mut random = Rng::with_seed(seed);
        let known = Known::random(&mut random);
        let dress = Dress::random(&mut random);
        let page = dress.apply(&known);
        // Without merges or subtotals, nothing tells a label that is written once from a sparse column.
        let is_bare =
            dress.labels == GroupLabels::Once && dress.container != Container::Workbook && !dress.has_subtotals;
        let options = if is_bare { json!({"fill_down": true}) } else { json!({}) };
        let tables = tables_with(&page.bytes(dress.container), options).await;

        let mut expected = vec![dress.expected(&known)];
        if dress.other_table != OtherTable::None {
            expected.push(OTHER_TABLE.map(|row| row.join("|")).join(" / "));
        }
        let found: Vec<String> = tables.iter().map(shown).collect();
        if found != expected || !possible_totals(&tables[0]).is_empty() {
            let written: Vec<String> = page.rows.iter().map(|row| row.join(",")).collect();
            wrong.push(format!("seed {seed}: {dress:?}\n{}\n{found:#?}\n{}", written.join("\n"), notes(&tables[0])));
        }
    }
    assert!(wrong.is_empty(), "{} went wrong, such as\n{}", wrong.len(), wrong[..wrong.len().min(6)].join("\n\n"));
}

type Figures = [f64; 4];

/// Groups of items. The figures have more decimals than are written, so that totals are off by rounding.
struct Known(Vec<(&'static str, Vec<(&'static str, Figures)>)>);

impl Known {
    fn random(random: &mut Rng) -> Self {
        let mut groups = Vec::new();
        for group in &GROUPS[..random.usize(2..=5)] {
            let mut items = ITEMS;
            random.shuffle(&mut items);
            let count = random.usize(3..=6);
            let mut figures = || [(); 4].map(|()| 100.0 + random.f64() * 9000.0);
            groups.push((*group, items[..count].iter().map(|item| (*item, figures())).collect()));
        }
        Self(groups)
    }
}

fn sum<'a>(items: impl Iterator<Item = &'a (&'static str, Figures)>) -> Figures {
    items.fold([0.0; 4], |sums, (_, figures)| [0, 1, 2, 3].map(|column| sums[column] + figures[column]))
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Container {
    Commas,
    Semicolons,
    Workbook,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum GroupLabels {
    Repeated,
    /// Merged down in a workbook.
    Once,
    Headings,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Place {
    None,
    Before,
    After,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum OtherTable {
    None,
    Below,
    Beside,
}

#[derive(Debug)]
struct Dress {
    container: Container,
    has_title: bool,
    has_account: bool,
    has_comments: bool,
    has_two_levels: bool,
    has_units: bool,
    labels: GroupLabels,
    has_subtotals: bool,
    grand_total: Place,
    /// Empty for totals with no label.
    total_word: &'static str,
    has_remark: bool,
    has_footnotes: bool,
    other_table: OtherTable,
}

#[derive(Default)]
struct Page {
    rows: Vec<Vec<String>>,
    merges: Vec<Merged>,
}

impl Dress {
    fn random(random: &mut Rng) -> Self {
        let container = random.choice([Container::Commas, Container::Semicolons, Container::Workbook]).unwrap();
        let other_table = random.choice([OtherTable::None, OtherTable::Below, OtherTable::Beside]).unwrap();
        Self {
            container,
            has_title: random.bool(),
            has_account: random.u8(..4) == 0,
            has_comments: container != Container::Workbook && random.u8(..4) == 0,
            has_two_levels: random.bool(),
            has_units: random.bool(),
            labels: random.choice([GroupLabels::Repeated, GroupLabels::Once, GroupLabels::Headings]).unwrap(),
            has_subtotals: random.bool(),
            grand_total: random.choice([Place::None, Place::Before, Place::After]).unwrap(),
            total_word: if random.u8(..6) == 0 { "" } else { random.choice(TOTAL_WORDS).unwrap() },
            has_remark: random.u8(..4) == 0,
            has_footnotes: random.bool(),
            other_table,
        }
    }

    fn label_columns(&self) -> usize {
        if self.labels == GroupLabels::Headings { 1 } else { 2 }
    }

    fn expected(&self, known: &Known) -> String {
        let group = if self.labels == GroupLabels::Headings { "section" } else { "Region" };
        let figures = if self.has_two_levels { "2019 In|2019 Out|2023 In|2023 Out" } else { "Sown|Reaped|Sold|Lost" };
        let mut lines = vec![format!("{group}|Crop|{figures}")];
        for (group, items) in &known.0 {
            for (item, figures) in items {
                lines.push(format!("{group}|{item}|{}", figures.map(|figure| format!("{figure:.1}")).join("|")));
            }
        }
        lines.join(" / ")
    }

    fn apply(&self, known: &Known) -> Page {
        let mut page = Page::default();
        if self.has_comments {
            page.add(&["# written by the harvest logger, version 2"]);
        }
        if self.has_title {
            page.add(&["Sadonkorjuu alueittain"]);
            page.add(&[]);
        }
        if self.has_account {
            page.add(&["Konto:", "Everyday"]);
            page.add(&["Von:", "2024-01-01"]);
            page.add(&[]);
        }
        let top = page.rows.len();
        self.add_header(&mut page);
        self.add_body(&mut page, known);
        if self.has_footnotes {
            page.add(&[]);
            page.add(&["Lähde: maatalouden tilastot"]);
            page.add(&["", "", "Luvut ovat ennakkotietoja"]);
        }
        self.add_other_table(&mut page, top);
        page
    }

    fn add_header(&self, page: &mut Page) {
        let start = 2 - self.label_columns();
        let top = page.rows.len() as u32;
        if self.has_two_levels {
            page.add(&["Region", "Crop", "2019", "", "2023", ""][start..]);
            page.add(&["", "", "In", "Out", "In", "Out"][start..]);
            let first = self.label_columns() as u16;
            page.merges.extend([([top, top], [first, first + 1]), ([top, top], [first + 2, first + 3])]);
            page.merges.extend((0..first).map(|column| ([top, top + 1], [column, column])));
        } else {
            page.add(&["Region", "Crop", "Sown", "Reaped", "Sold", "Lost"][start..]);
        }
        if self.has_units {
            page.add(&["", "", "ha", "t", "t", "kg"][start..]);
        }
    }

    fn add_body(&self, page: &mut Page, known: &Known) {
        let start = 2 - self.label_columns();
        let grand_total = sum(known.0.iter().flat_map(|(_, items)| items));
        let grand_labels = &[self.total_word, ""][..self.label_columns()];
        if self.grand_total == Place::Before {
            page.add_figures(grand_labels, grand_total);
        }
        for (position, (group, items)) in known.0.iter().enumerate() {
            if self.labels == GroupLabels::Headings {
                page.add(&[group]);
            }
            let top = page.rows.len() as u32;
            for (index, (item, figures)) in items.iter().enumerate() {
                let group = if index == 0 || self.labels == GroupLabels::Repeated { group } else { "" };
                page.add_figures(&[group, item][start..], *figures);
            }
            if self.labels == GroupLabels::Once {
                page.merges.push(([top, top + items.len() as u32 - 1], [0, 0]));
            }
            if self.has_subtotals {
                let label =
                    if self.total_word.is_empty() { String::new() } else { format!("{group} {}", self.total_word) };
                page.add_figures(&[&label, ""][..self.label_columns()], sum(items.iter()));
            }
            if position == 0 && self.has_remark {
                page.add(&["", "", "", "katso huomautus"]);
            }
            if position == 0 && self.has_comments {
                page.add(&["# restarted"]);
            }
        }
        if self.grand_total == Place::After {
            page.add_figures(grand_labels, grand_total);
        }
    }

    fn add_other_table(&self, page: &mut Page, top: usize) {
        match self.other_table {
            OtherTable::None => {}
            OtherTable::Below => {
                page.add(&[]);
                page.add(&["Vuorot"]);
                for row in OTHER_TABLE {
                    page.add(&row);
                }
            }
            OtherTable::Beside => {
                for (row, cells) in page.rows[top..].iter_mut().zip(OTHER_TABLE) {
                    row.resize(self.label_columns() + 5, String::new());
                    row.extend(cells.map(String::from));
                }
            }
        }
    }
}

impl Page {
    fn add(&mut self, cells: &[&str]) {
        self.rows.push(cells.iter().map(|cell| cell.to_string()).collect());
    }

    fn add_figures(&mut self, labels: &[&str], figures: Figures) {
        let labels = labels.iter().map(|label| label.to_string());
        self.rows.push(labels.chain(figures.map(|figure| format!("{figure:.1}"))).collect());
    }

    fn bytes(&self, container: Container) -> Vec<u8> {
        if container == Container::Workbook {
            return workbook(&self.rows, &self.merges);
        }
        let width = self.rows.iter().map(Vec::len).max().unwrap();
        let mut text = String::new();
        for row in &self.rows {
            let mut cells = row.clone();
            if !row.first().is_some_and(|cell| cell.starts_with('#')) {
                cells.resize(width, String::new());
            }
            text += &if container == Container::Commas { cells.join(",") } else { cells.join(";").replace('.', ",") };
            text.push('\n');
        }
        text.into_bytes()
    }
}
