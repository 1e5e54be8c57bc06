//! Counts what a run found, and groups it for reading.

use std::collections::BTreeMap;

pub enum Verdict {
    Same,
    Differs(String),
    Refused(String),
    /// PostgreSQL itself gives an error, so there is nothing to compare.
    Invalid(String),
}

/// A query, and what was said of it.
pub struct Finding {
    sql: String,
    detail: String,
}

/// Errors, by the start of their message.
type Groups = BTreeMap<String, Vec<Finding>>;

pub struct Tally {
    pub target: String,
    pub same: usize,
    pub differences: Vec<Finding>,
    pub refusals: Groups,
    pub invalid: Groups,
}

impl Tally {
    pub fn add(&mut self, sql: String, verdict: Verdict) {
        match verdict {
            Verdict::Same => self.same += 1,
            Verdict::Differs(detail) => self.differences.push(Finding { sql, detail }),
            Verdict::Refused(detail) => add_to_group(&mut self.refusals, Finding { sql, detail }),
            Verdict::Invalid(detail) => add_to_group(&mut self.invalid, Finding { sql, detail }),
        }
    }

    pub fn refused(&self) -> usize {
        count(&self.refusals)
    }

    pub fn asked(&self) -> usize {
        self.same + self.differences.len() + self.refused() + count(&self.invalid)
    }
}

fn add_to_group(groups: &mut Groups, finding: Finding) {
    let start = finding.detail.chars().filter(|letter| !letter.is_ascii_digit()).take(60).collect();
    groups.entry(start).or_default().push(finding);
}

fn count(groups: &Groups) -> usize {
    groups.values().map(Vec::len).sum()
}

pub fn report(tallies: &[Tally]) -> String {
    let mut differences = Sightings::new();
    let mut refusals = Sightings::new();
    let mut invalid = Sightings::new();
    let mut table = String::from("| target | queries | same | refused | different | no answer in PostgreSQL |\n");
    for tally in tallies {
        for finding in &tally.differences {
            differences.entry(&finding.sql).or_default().push((&tally.target, finding));
        }
        add_sightings(&mut refusals, &tally.refusals, &tally.target);
        add_sightings(&mut invalid, &tally.invalid, &tally.target);
        let counts = [tally.asked(), tally.same, tally.refused(), tally.differences.len(), count(&tally.invalid)];
        table += &format!("| {} | {} |\n", tally.target, counts.map(|count| count.to_string()).join(" | "));
    }
    [section("NO ANSWER", &invalid), section("REFUSED", &refusals), section("DIFFERENT", &differences), table].concat()
}

/// Findings that are alike, each with its target.
type Sightings<'a> = BTreeMap<&'a String, Vec<(&'a String, &'a Finding)>>;

fn add_sightings<'a>(sightings: &mut Sightings<'a>, groups: &'a Groups, target: &'a String) {
    for (start, findings) in groups {
        sightings.entry(start).or_default().extend(findings.iter().map(|finding| (target, finding)));
    }
}

/// The shortest query of each group.
fn section(heading: &str, sightings: &Sightings) -> String {
    let mut text = String::new();
    for group in sightings.values() {
        let (_, shortest) = group.iter().min_by_key(|(_, finding)| finding.sql.len()).unwrap();
        let mut targets: Vec<&str> = group.iter().map(|(target, _)| target.as_str()).collect();
        targets.dedup();
        let detail = shortest.detail.replace('\n', " ");
        text += &format!("{heading} {} on {}: {}\n    {detail}\n", group.len(), targets.join(", "), shortest.sql);
    }
    text
}
