//! Whether a row that agrees with a sum is a total, given how it is labelled and where it stands.

use super::{
    sums::Agreement,
    words::{Wording, wording},
};
use crate::read::regions::sheet::{Class, Line};

/// In a longer table, some row is bound to be the sum of its neighbours.
const SHORT_TABLE: usize = 300;

#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(in crate::read) enum Verdict {
    Record,
    /// A total only if other rows like it close the table's other groups.
    Tentative,
    Possible,
    Total,
}

/// How a row's labels differ from those of a record.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Look {
    /// It has a date or a number of its own.
    Keyed,
    Plain,
    LacksLabel,
    Unlabelled,
}

#[derive(Clone, Copy)]
pub(super) struct Signs<'a> {
    pub wording: Wording,
    pub look: Look,
    /// The cell that has the wording, or else the first label.
    pub label: &'a str,
    pub is_apart: bool,
    pub has_date: bool,
}

impl<'a> Signs<'a> {
    /// `label_columns` are those that nearly every record fills with a label, a date or a key.
    pub fn of(line: &Line<'a>, label_columns: &[usize]) -> Self {
        let mut label = line.texts().next().map_or("", |(_, text)| text);
        let mut best = Wording::Other;
        for (_, text) in line.texts().take(6) {
            let found = wording(text);
            if found > best {
                best = found;
                label = text;
            }
        }
        let is_key = |column: &usize| line.class(*column).is_typed();
        let look = if label_columns.iter().all(|column| line.class(*column) == Class::Empty) && label.is_empty() {
            if label_columns.is_empty() { Look::Keyed } else { Look::Unlabelled }
        } else if label_columns.iter().any(|column| !line.has(*column)) {
            Look::LacksLabel
        } else if label_columns.iter().any(is_key) {
            Look::Keyed
        } else {
            Look::Plain
        };
        Self {
            wording: best,
            look,
            label,
            is_apart: line.gap > 0,
            has_date: line.classes().any(|class| class == Class::Date),
        }
    }

    pub fn is_labelled(&self) -> bool {
        self.wording == Wording::IsTotal || (self.wording == Wording::HasTotal && self.look != Look::Keyed)
    }

    /// Whether anything but its figures sets the row off.
    pub fn is_marked(&self) -> bool {
        self.is_labelled() || matches!(self.look, Look::LacksLabel | Look::Unlabelled)
    }

    /// For a row at one end of the table that agrees with the sum of all the others.
    pub fn as_grand_total(&self, agreement: &Agreement) -> Verdict {
        let Agreement { parts, proof, matched, figures, .. } = *agreement;
        if self.is_labelled() {
            let agrees = agreement.holds_for_half() || (matched > 0 && proof >= 2.0);
            return if agrees && parts > 1 { Verdict::Total } else { Verdict::Record };
        }
        if parts < 2 || !(agreement.holds_for_half() || (proof >= 4.0 && parts > 2)) {
            return Verdict::Record;
        }
        let (is_total, is_possible) = match self.look {
            Look::Unlabelled => (proof >= 2.0 || (parts > 2 && proof >= 1.0) || self.is_apart, true),
            Look::LacksLabel => (proof >= 3.0, proof >= 1.0 || parts > 2),
            // With two parts it may be a profit, or some other figure that is asked for by name.
            Look::Plain => (proof >= 4.0 && parts > 2, proof >= 1.0 || (parts > 2 && proof >= 0.5)),
            Look::Keyed => (
                proof >= 6.0 && parts > 2 && matched == figures && matched > 1,
                (proof >= 2.5 && parts > 2) || (proof >= 4.0 && matched > 1),
            ),
        };
        match (is_total, is_possible) {
            (true, _) => Verdict::Total,
            (false, true) => Verdict::Possible,
            (false, false) => Verdict::Tentative,
        }
    }

    /// For a row that agrees with the sum of the rows next to it, in a table of `rows` rows.
    pub fn as_subtotal(&self, agreement: &Agreement, rows: usize) -> Verdict {
        let Agreement { parts, proof, matched, .. } = *agreement;
        let is_short = rows <= SHORT_TABLE;
        if !agreement.holds_for_half() && !(proof >= 4.0 && matched > 1 && (self.is_labelled() || matched > 2)) {
            return Verdict::Record;
        }
        let is_beyond_chance = proof >= 14.0 && parts > 3 && matched > 2;
        if self.look == Look::Keyed && !self.is_labelled() {
            return if is_beyond_chance { Verdict::Possible } else { Verdict::Record };
        }
        let is_total = match self.look {
            _ if self.wording == Wording::IsTotal => true,
            Look::LacksLabel if self.is_labelled() => true,
            _ if self.is_labelled() => proof >= 3.0 && parts > 1,
            Look::Unlabelled => is_beyond_chance || (proof >= 4.0 && parts > 1 && is_short),
            _ => is_beyond_chance || (proof >= 10.0 && parts > 2 && matched > 2 && is_short),
        };
        let is_possible =
            is_short && parts > 1 && if self.is_marked() { proof >= 2.0 } else { proof >= 6.0 && matched > 1 };
        if is_total {
            Verdict::Total
        } else if is_possible {
            Verdict::Possible
        } else if parts > 1 || self.is_marked() {
            Verdict::Tentative
        } else {
            Verdict::Record
        }
    }
}
