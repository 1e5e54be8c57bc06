//! Gives each row under a header its role, and fills in the labels that are written only once.

use super::{
    labels::{self, Fill},
    profile::Profile,
    remarks::{self, Labels},
    sheet::{Line, one_line},
    totals::{self, Totals, Verdict},
};
use crate::{
    Kind, Note,
    read::{ReadOptions, grid::Merge},
    table::RowRole,
    text,
};
use std::collections::BTreeMap;

/// If more rows than this follow a total, it was a subtotal.
const ROWS_AFTER_TOTAL: usize = 5;

#[derive(Default)]
pub(super) struct Body {
    pub profile: Profile,
    pub roles: BTreeMap<usize, RowRole>,
    pub edits: BTreeMap<usize, Vec<(usize, String)>>,
    pub section_column: Option<usize>,
    pub notes: Vec<Note>,
}

pub(super) fn read(
    sheet_width: usize,
    merges: &[Merge],
    titles: &[Line<'_>],
    header: &[Line<'_>],
    rows: &[Line<'_>],
    options: &ReadOptions,
) -> Body {
    let keeps_all = options.keep_total == Some(true);
    let kept = options.keep_rows.as_deref().unwrap_or_default();
    let is_repeat = |line: &Line<'_>| line.is_wide() && header.iter().any(|row| row.has_same_cells(line));
    let is_sampled = |line: &&Line<'_>| !is_repeat(line) && !remarks::has_comment_mark(line.row);
    let sample: Vec<Line<'_>> = rows.iter().filter(is_sampled).take(1000).copied().collect();
    let mut reader = Reader { rows, kept, body: Body { profile: Profile::of_body(&sample), ..Body::default() } };
    for line in rows {
        if remarks::is_comment(line, &reader.body.profile) {
            reader.set_role(line.number(), RowRole::Comment);
        } else if !keeps_all && is_repeat(line) {
            reader.set_role(line.number(), RowRole::RepeatedHeader);
        }
    }
    if !keeps_all {
        reader.set_aside_notes(options.skip_rows.as_deref().unwrap_or_default());
        reader.body.profile = reader.body.profile.refined(&reader.records());
    }
    let mut totals = reader.set_aside_totals(options);
    let mut sections = Vec::new();
    if !keeps_all {
        reader.set_aside_rows_after_total();
        reader.body.profile = reader.body.profile.refined(&reader.records());
        sections = reader.set_aside_headings(titles);
        if sections.is_empty() {
            sections = std::mem::take(&mut totals.groups).into_iter().collect();
        }
    }
    reader.add_sections(sections, header, sheet_width);
    if options.fill_down != Some(false) {
        reader.fill_labels(merges, totals.has_subtotals, options.fill_down == Some(true));
    }
    if !keeps_all {
        reader.empty_notes_in_cells(header, options);
    }
    reader.body
}

struct Reader<'a> {
    rows: &'a [Line<'a>],
    kept: &'a [usize],
    body: Body,
}

impl<'a> Reader<'a> {
    fn set_role(&mut self, line: usize, role: RowRole) {
        if !self.kept.contains(&line) {
            self.body.roles.insert(line, role);
        }
    }

    fn lines_where(&self, is_wanted: impl Fn(RowRole) -> bool) -> Vec<Line<'a>> {
        let role = |line: &Line<'_>| self.body.roles.get(&line.number()).copied().unwrap_or(RowRole::Data);
        self.rows.iter().filter(|line| is_wanted(role(line))).copied().collect()
    }

    fn records(&self) -> Vec<Line<'a>> {
        self.lines_where(RowRole::is_kept)
    }

    fn is_edited(&self, line: usize, column: usize) -> bool {
        self.body.edits.get(&line).is_some_and(|edits| edits.iter().any(|(at, _)| *at == column))
    }

    fn edit(&mut self, fills: Vec<Fill>) -> usize {
        let mut count = 0;
        for Fill { line, column, text } in fills {
            let is_kept = self.body.roles.get(&line).is_none_or(|role| role.is_kept());
            if is_kept && !self.is_edited(line, column) {
                self.body.edits.entry(line).or_default().push((column, text));
                count += 1;
            }
        }
        count
    }

    fn set_aside_notes(&mut self, skipped: &[usize]) {
        let records = self.records();
        let profile = &self.body.profile;
        let (above, footnotes) = records.split_at(remarks::start_of_footnotes(&records, profile));
        let labels = Labels::of(above, profile.key);
        let is_remark = |line: &&Line<'_>| {
            let is_marked = line.is_lone_text() && labels.is_marked_remark(line) && !line.first_cell().ends_with(':');
            let has_figures = profile.typed_columns().any(|column| column > line.first);
            remarks::is_note_among_figures(line, profile) || (is_marked && has_figures && labels.is_sentence(line))
        };
        let notes: Vec<usize> = above.iter().filter(is_remark).chain(footnotes).map(Line::number).collect();
        if let Some(last) = above.last().filter(|last| !notes.contains(&last.number()))
            && last.is_lone_text()
            && labels.is_sentence(last)
            && profile.has_typed_column()
            && !self.kept.contains(&last.number())
            && !skipped.contains(&last.number())
        {
            let text = format!("Kept line {}, \"{}\", although it may be a footnote.", last.number(), last.excerpt());
            self.body.notes.push(Note::new(text).with_option("skip_rows"));
        }
        for line in notes {
            self.set_role(line, RowRole::Note);
        }
    }

    /// Returns each record's section.
    fn set_aside_headings(&mut self, titles: &[Line<'_>]) -> Vec<(usize, String)> {
        let records = self.records();
        let repeats: Vec<usize> =
            self.lines_where(|role| role == RowRole::RepeatedHeader).iter().map(Line::number).collect();
        let is_total = |line: &Line<'_>| self.body.roles.get(&line.number()) == Some(&RowRole::Total);
        let after_totals: Vec<usize> =
            self.rows.windows(2).filter(|pair| is_total(&pair[0])).map(|pair| pair[1].number()).collect();
        let mut headings = labels::headings(&records, &self.body.profile, &repeats, &after_totals);
        headings.retain(|line| !self.kept.contains(line));
        for line in &headings {
            self.set_role(*line, RowRole::Heading);
        }
        // Where each section repeats the header under its heading, the first heading stands above the table.
        let repeats_header = headings.first().is_some_and(|first| repeats.first().is_some_and(|repeat| first < repeat));
        let first_section = titles.last().filter(|title| repeats_header && !title.is_wide()).map(Line::first_cell);
        labels::sections(&records, &headings, first_section)
    }

    fn set_aside_totals(&mut self, options: &ReadOptions) -> Totals {
        let skipped = options.skip_rows.as_deref().unwrap_or_default();
        let totals = totals::find(&self.records(), &self.body.profile, skipped);
        let keeps_all = options.keep_total == Some(true);
        for (line, verdict) in &totals.verdicts {
            let is_set_aside = *verdict == Verdict::Total && !keeps_all;
            self.set_role(*line, if is_set_aside { RowRole::Total } else { RowRole::PossibleTotal });
        }
        totals
    }

    /// What follows the total of a whole table is no record: a closing line, a tax, or a count.
    fn set_aside_rows_after_total(&mut self) {
        let records = self.records();
        for line in remarks::undated_ends(&records, &self.body.profile) {
            let is_total = self.body.roles.contains_key(&line);
            self.set_role(line, if is_total { RowRole::Total } else { RowRole::Note });
        }
        let totals = self.lines_where(|role| role == RowRole::Total);
        let Some(last_total) = totals.last() else { return };
        let split_at =
            |total: &Line<'_>| records.split_at(records.partition_point(|line| line.number() < total.number()));
        let (above, below) = split_at(last_total);
        if !above.is_empty() && below.iter().all(Line::is_lone_text) {
            for line in below {
                self.set_role(line.number(), RowRole::Note);
            }
        }
        let (above, below) = split_at(&totals[0]);
        if above.len() < 2 || below.len() > ROWS_AFTER_TOTAL {
            return;
        }
        let profile = Profile::of_body(above);
        let closes_table = totals::is_only_total_word(totals::label_of(&totals[0]));
        for line in below.iter().filter(|line| line.is_wide()) {
            if profile.fit(line).misfits > 0 {
                self.set_role(line.number(), RowRole::Note);
            } else if closes_table
                && line.number() > last_total.number()
                && !self.body.roles.contains_key(&line.number())
            {
                self.set_role(line.number(), RowRole::PossibleTotal);
            }
        }
    }

    /// Headings in a column that holds nothing else stay in it. Others get a column of their own.
    fn add_sections(&mut self, sections: Vec<(usize, String)>, header: &[Line<'_>], sheet_width: usize) {
        if sections.is_empty() {
            return;
        }
        let key = self.body.profile.key;
        let headings = self.lines_where(|role| role == RowRole::Heading);
        let own_column = headings
            .first()
            .map(|heading| heading.first)
            .filter(|column| *column < key && header.iter().any(|line| line.has(*column)));
        let column = own_column.unwrap_or(sheet_width);
        if own_column.is_none() {
            self.body.section_column = Some(column);
        }
        let example = text::clip(&sections[0].1, 60);
        self.edit(sections.into_iter().map(|(line, text)| Fill { line, column, text }).collect());
        let text = format!("The name of each row's section, such as \"{example}\", was written into a column.");
        self.body.notes.push(Note::new(text).with_option("keep_rows"));
    }

    fn fill_labels(&mut self, merges: &[Merge], has_subtotals: bool, is_asked: bool) {
        // A subtotal above its group may hold the group's label.
        let key = self.body.profile.key;
        let all = self.lines_where(|role| role.is_kept() || role == RowRole::Total);
        let is_total = |line: &Line<'_>| self.body.roles.get(&line.number()) == Some(&RowRole::Total);
        let opens_group = |index: usize| {
            all[index].has(key) && all.get(index + 1).is_some_and(|next| !next.has(key) && !is_total(next))
        };
        let lines: Vec<Line<'_>> = (0..all.len())
            .filter(|index| !is_total(&all[*index]) || opens_group(*index))
            .map(|index| all[index])
            .collect();
        let merged = self.edit(labels::merged_down(self.rows, merges, &self.body.profile));
        let mut fills = labels::left_blank(&lines, &self.body.profile, has_subtotals, is_asked);
        fills.retain(|fill| !self.is_edited(fill.line, fill.column));
        let is_outline = is_asked || has_subtotals || labels::has_signs_of_outline(&lines, &self.body.profile);
        if !is_outline && let Some(first) = fills.first() {
            let text = format!(
                "Left {} empty, starting under \"{}\". If a blank means the same as above, set fill_down.",
                text::counted(fills.len(), "blank label"),
                text::clip(&first.text, 60)
            );
            self.body.notes.push(Note::new(text).with_option("fill_down"));
            fills.clear();
        }
        let blank = self.edit(fills);
        for (count, cause) in [(merged, "that is merged over them"), (blank, "above them, as they were left blank")] {
            if count > 0 {
                let text = format!("Filled {} with the label {cause}.", text::counted(count, "cell"));
                self.body.notes.push(Note::new(text).with_option("fill_down"));
            }
        }
    }

    fn empty_notes_in_cells(&mut self, header: &[Line<'_>], options: &ReadOptions) {
        let is_given_as_text = |column: usize| {
            let names_it = |name: &String| {
                header.iter().all(|line| !line.has(column))
                    || header.iter().any(|line| line.has(column) && name.contains(&one_line(line.cell(column))))
            };
            options.types.iter().flatten().any(|(name, kind)| *kind == Kind::Text && names_it(name))
        };
        let mut found = remarks::notes_in_cells(&self.records(), &self.body.profile);
        found.retain(|(line, column)| !self.kept.contains(&line.number()) && !is_given_as_text(*column));
        let Some((first, column)) = found.first() else { return };
        let text = format!(
            "Read {} among numbers as missing, starting with \"{}\" on line {}.",
            text::counted(found.len(), "remark"),
            text::clip(first.cell(*column), 60),
            first.number()
        );
        self.body.notes.push(Note::new(text).with_option("types"));
        let emptied =
            found.iter().map(|(line, column)| Fill { line: line.number(), column: *column, text: String::new() });
        self.edit(emptied.collect());
    }
}
