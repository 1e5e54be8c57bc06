//! Labels that are written once for several rows: section headings, and cells that are merged or left blank.

use super::{
    profile::{Holds, Profile},
    sheet::{Class, Line, one_line},
};
use crate::read::grid::Merge;
use std::collections::HashSet;

/// Without another sign, lone labels are taken for headings only in a table as short as a printed one.
const PRINTED_ROWS: usize = 120;

/// A cell that gets another's text.
pub(super) struct Fill {
    pub line: usize,
    pub column: usize,
    pub text: String,
}

/// The numbers of the lines that head a section. A label with no figures may also be a record whose values are missing.
///
/// `repeated_headers` and the lines `after_totals` are given by number too.
pub(super) fn headings(
    lines: &[Line<'_>],
    profile: &Profile,
    repeated_headers: &[usize],
    after_totals: &[usize],
) -> Vec<usize> {
    let first_figures = profile.typed_columns().find(|column| *column > profile.key).unwrap_or(profile.key + 1);
    let is_lone_label = |line: &Line<'_>| {
        let class = line.class(line.first);
        let is_label = class == Class::Text || (class.is_typed() && !profile.is_typed(line.first));
        !line.is_wide() && is_label && line.first < first_figures
    };
    let last_record = lines.iter().rposition(Line::is_wide).unwrap_or(0);
    let candidates: Vec<usize> = (0..last_record).filter(|index| is_lone_label(&lines[*index])).collect();
    if candidates.is_empty() {
        return Vec::new();
    }
    let records: Vec<&Line<'_>> = lines.iter().filter(|line| line.is_wide()).collect();
    let is_spaced = records.iter().filter(|record| record.gap > 0).count() * 2 > records.len();
    let is_set_off = |index: &usize| {
        let line = &lines[*index];
        let between = line.number()..lines[index + 1].number();
        (line.gap > 0 && !is_spaced)
            || line.is_merged_across
            || after_totals.binary_search(&line.number()).is_ok()
            || line.first_cell().ends_with(':')
            || repeated_headers.iter().any(|number| between.contains(number))
            || !records.iter().any(|record| record.has(line.first))
    };
    let set_off = candidates.iter().filter(|index| is_set_off(index)).count();
    let starts_the_table = candidates[0] == 0;
    let are_all_set_off = set_off + usize::from(starts_the_table && !is_set_off(&0)) == candidates.len();
    let is_regular = starts_the_table && candidates.len() > 1 && records.len() >= candidates.len();
    let are_headings = (set_off > 0 && (are_all_set_off || (is_regular && set_off * 3 >= candidates.len())))
        || (is_regular && stand_out(lines, &candidates, &records, profile));
    if are_headings { candidates.into_iter().map(|index| lines[index].number()).collect() } else { Vec::new() }
}

/// Whether lone labels differ from the records in a way that missing values would not explain.
fn stand_out(lines: &[Line<'_>], candidates: &[usize], records: &[&Line<'_>], profile: &Profile) -> bool {
    let key = profile.key;
    let all_lone = |test: &dyn Fn(&Line<'_>) -> bool| candidates.iter().all(|index| test(&lines[*index]));
    let all_records = |test: &dyn Fn(&Line<'_>) -> bool| records.iter().all(|record| test(record));
    let is_indented = |line: &Line<'_>| line.row.cell(key).starts_with([' ', '\u{a0}', '\u{3000}']);
    let is_capitals = |line: &Line<'_>| !line.cell(key).contains(char::is_lowercase);
    let has_no_holes = all_records(&|record| profile.typed_columns().all(|column| record.has(column)));
    let labels: HashSet<&str> = records.iter().map(|record| record.cell(key)).collect();
    let headings: HashSet<&str> = candidates.iter().map(|index| lines[*index].first_cell()).collect();
    let labels_repeat = labels.len() * 2 <= records.len() && headings.is_disjoint(&labels);
    let is_printed = lines.len() <= PRINTED_ROWS && records.len() >= 2 * candidates.len();
    (profile.is_typed(key) && all_records(&|record| record.class(key) != Class::Text))
        || (all_lone(&|line| line.row.cells.len() == 1) && has_no_holes)
        || (all_records(&is_indented) && !all_lone(&is_indented))
        || (all_lone(&is_capitals) && !records.iter().any(|record| is_capitals(record)))
        || (labels_repeat && has_no_holes)
        || (is_printed && has_no_holes && profile.used_columns().count() > 2)
}

/// The section of each record, by line. Of two headings in a row, the first also covers the sections that follow.
pub(super) fn sections(lines: &[Line<'_>], headings: &[usize], first_section: Option<&str>) -> Vec<(usize, String)> {
    let is_heading = |line: &Line<'_>| headings.binary_search(&line.number()).is_ok();
    let mut outer = String::new();
    let mut section = first_section.map(one_line);
    let mut sections = Vec::new();
    for run in lines.chunk_by(|line, next| is_heading(line) == is_heading(next)) {
        if !is_heading(&run[0]) {
            sections.extend(run.iter().filter_map(|record| Some((record.number(), section.clone()?))));
            continue;
        }
        let mut names: Vec<String> = run.iter().map(|line| one_line(line.first_cell().trim_end_matches(':'))).collect();
        let inner = names.pop().unwrap_or_default();
        if !names.is_empty() {
            outer = names.join(" / ");
        }
        section = Some(if outer.is_empty() { inner } else { format!("{outer} / {inner}") });
    }
    sections
}

/// A label that is merged down fills its rows. A figure does not, as it would then be summed once for each of them.
pub(super) fn merged_down(lines: &[Line<'_>], merges: &[Merge], profile: &Profile) -> Vec<Fill> {
    let last_label = profile.columns_of(Holds::Text).last().unwrap_or(0);
    let first_figures = profile.columns_of(Holds::Numbers).next().unwrap_or(0);
    let mut fills = Vec::new();
    for merge in merges.iter().filter(|merge| merge.lines.end() > merge.lines.start()) {
        let Ok(top) = lines.binary_search_by_key(merge.lines.start(), Line::number) else { continue };
        let column = *merge.columns.start();
        let class = lines[top].class(column);
        let is_key = column == profile.key || (column == first_figures && column < last_label) || class.is_year();
        if class == Class::Empty || (class.number().is_some() && !is_key) {
            continue;
        }
        let covered = lines[top + 1..].iter().take_while(|line| merge.lines.contains(&line.number()));
        for line in covered.filter(|line| !line.has(column)) {
            fills.push(Fill { line: line.number(), column, text: lines[top].cell(column).into() });
        }
    }
    fills
}

/// Fills the first columns of an outline, in which a blank label means the same as above.
///
/// `lines` includes the totals that open a group. `is_asked` fills without further signs.
pub(super) fn left_blank(lines: &[Line<'_>], profile: &Profile, has_subtotals: bool, is_asked: bool) -> Vec<Fill> {
    let columns: Vec<usize> = profile.used_columns().collect();
    let mut fills = Vec::new();
    for (position, column) in columns.iter().copied().enumerate() {
        let inner_columns = &columns[position + 1..];
        let is_label = !profile.is_typed(column) || column == profile.key;
        let is_complete = lines.iter().all(|line| line.has(column));
        if !is_label
            || (!is_asked && (is_complete || !is_outline(lines, column, inner_columns, profile, has_subtotals)))
        {
            break;
        }
        let mut label = "";
        for line in lines {
            let starts_outer_group = columns[..position].iter().any(|outer| line.has(*outer));
            if line.has(column) || (starts_outer_group && !is_asked) {
                label = line.cell(column);
            } else if !label.is_empty() {
                fills.push(Fill { line: line.number(), column, text: label.into() });
            }
        }
    }
    fills
}

/// Whether more than its blank cells shows the first column to be an outline. A column of coupons has such blanks too.
pub(super) fn has_signs_of_outline(lines: &[Line<'_>], profile: &Profile) -> bool {
    let key = profile.key;
    let (starts, others): (Vec<&Line<'_>>, Vec<&Line<'_>>) = lines.iter().partition(|line| line.has(key));
    let Some(first) = starts.first() else { return false };
    let restarts_in = |inner: usize| {
        let is_first_label = |line: &&Line<'_>| line.cell(inner) == first.cell(inner);
        starts.iter().all(is_first_label) && !others.iter().any(is_first_label)
    };
    let are_set_apart = starts[1..].iter().all(|line| line.gap > 0) && others.iter().all(|line| line.gap == 0);
    let are_rising_years =
        starts.iter().all(|line| line.class(key).is_year()) && starts.is_sorted_by_key(|line| line.class(key).number());
    profile.used_columns().find(|column| *column > key).is_some_and(restarts_in) || are_set_apart || are_rising_years
}

/// Blank cells may as well be missing values, so the column must look like the outer level of a list.
fn is_outline(lines: &[Line<'_>], column: usize, inner: &[usize], profile: &Profile, has_subtotals: bool) -> bool {
    let Some(start) = lines.iter().take(2).position(|line| line.has(column)) else { return false };
    let lines = &lines[start..];
    let has_inner_label = |line: &Line<'_>| {
        let is_label =
            |at: &usize| !profile.is_typed(*at) || line.class(*at) == Class::Date || line.class(*at).is_year();
        inner.iter().take_while(|at| is_label(at) || !line.has(**at)).any(|at| line.has(*at))
    };
    let blanks: Vec<&Line<'_>> = lines.iter().filter(|line| !line.has(column)).collect();
    let labelled_blanks = blanks.iter().filter(|line| has_inner_label(line)).count();
    let groups: Vec<&[Line<'_>]> = lines.chunk_by(|_, next| !next.has(column)).collect();
    let is_labelled = labelled_blanks == blanks.len() || (has_subtotals && labelled_blanks * 2 >= blanks.len());
    if groups.len() < 2 || blanks.is_empty() || !is_labelled || (start > 0 && column == profile.key) {
        return false;
    }
    let labels: Vec<&str> = groups.iter().map(|group| group[0].cell(column)).collect();
    let is_outermost = column == profile.key;
    let labels_differ = labels.iter().collect::<HashSet<_>>().len() == labels.len();
    if is_outermost && !labels_differ {
        return false;
    }
    let first_inner: HashSet<&str> = groups.iter().map(|group| group[0].cell(inner[0])).collect();
    let inner_labels_restart = first_inner.len() == 1 && blanks.len() >= groups.len();
    let long_groups = groups.iter().filter(|group| group.len() > 1).count();
    (has_subtotals && long_groups * 2 >= groups.len())
        || inner_labels_restart
        || (long_groups * 5 >= groups.len() * 4 && blanks.len() >= groups.len())
}
