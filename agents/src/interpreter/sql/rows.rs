//! Queries that show rows or values as they are.

use super::{Selected, Writer, Written, clause, group_by, groups::Unordered, order_of, select_list, shown};
use crate::{
    interpreter::{meaning::Key, tokens::Puzzle},
    view::FieldId,
};
use candela_engine::chart::{Chart, Mark};

impl Writer<'_> {
    pub(super) fn rows(&self) -> Result<Written, Puzzle> {
        let question = self.question;
        if let Some(mark @ (Mark::Scatter | Mark::Histogram | Mark::Box)) = self.mark() {
            return self.rows_to_plot(mark);
        }
        if question.versus {
            return Err("\"vs\" needs two numeric columns, or two values of one column.".into());
        }
        if question.plot || !question.thresholds.is_empty() {
            return Err("I did not find what to compute. Add a count or an aggregate, such as average or total.".into());
        }
        if question.ranking.is_some() {
            return self.ranked_rows();
        }
        let source = self.source(&[]);
        let limit = question.first_rows.map(|limit| format!("\nLIMIT {limit}")).unwrap_or_default();
        let groupings = self.groupings();
        let sql = match (&groupings[..], &question.columns[..]) {
            ([], []) => format!("SELECT {}\n{source}{limit}", self.frame.star()),
            ([], columns) => format!("SELECT {}\n{source}{limit}", select_list(&self.selected(columns))),
            ([_], []) => {
                let order = clause("ORDER BY", &order_of(&groupings), ", ");
                format!("SELECT {}\n{source}{}{order}{limit}", select_list(&shown(&groupings)), group_by(&groupings))
            }
            _ => {
                return Err(
                    "I did not find what to compute. Add a count or an aggregate, such as average or total.".into()
                );
            }
        };
        Ok(Written::new(sql))
    }

    fn selected(&self, fields: &[FieldId]) -> Vec<Selected> {
        fields.iter().map(|id| self.grouping(Key::Field(*id)).shown).collect()
    }

    fn amounts(&self) -> Vec<FieldId> {
        self.question.columns.iter().copied().filter(|id| self.view.fields[*id].kind.is_numeric()).collect()
    }

    fn ranked_rows(&self) -> Result<Written, Puzzle> {
        let [amount] = self.amounts()[..] else { return Err("I did not find one column to rank by.".into()) };
        let groupings = self.groupings();
        let is_own = |id: &FieldId| self.view.fields[*id].relation == 0 && self.view.summary(*id).is_some();
        let mut selected = self.selected(&self.view.ids().filter(is_own).collect::<Vec<_>>());
        for column in shown(&groupings).into_iter().chain(self.selected(&self.question.columns)) {
            if !selected.iter().any(|known| known.name == column.name) {
                selected.push(column);
            }
        }
        let body = self.source(&self.ranked_keys_are_known());
        Ok(Written::new(self.ordered(&Unordered { selected, body, groupings, amount: self.frame.sql(amount) })))
    }

    /// The mark that was asked for, or that the question's form implies.
    fn mark(&self) -> Option<Mark> {
        let question = self.question;
        let amounts = self.amounts().len();
        let names_one_amount = amounts == 1 && question.columns.len() == 1 && question.keys.is_empty();
        if question.mark.is_some() {
            question.mark
        } else if question.versus && amounts == 2 {
            Some(Mark::Scatter)
        } else if question.plot && names_one_amount && question.ranking.is_none() {
            Some(Mark::Histogram)
        } else {
            None
        }
    }

    /// For the marks that draw rows as they are.
    fn rows_to_plot(&self, mark: Mark) -> Result<Written, Puzzle> {
        let question = self.question;
        let needed = if mark == Mark::Scatter { 2 } else { 1 };
        let is_cut = question.ranking.is_some() || question.first_rows.is_some();
        if self.amounts().len() != needed || question.columns.len() != needed || question.keys.len() > 1 || is_cut {
            let reason = "A scatter plot needs two numeric columns, and a histogram or box plot one. \
                          Each can be split by one more column.";
            return Err(reason.into());
        }
        let keys = shown(&self.groupings());
        let amounts = self.selected(&question.columns);
        let key = keys.first().map(|key| key.name.as_str());
        let first = amounts.first().map(|amount| amount.name.as_str());
        let second = amounts.get(1).map(|amount| amount.name.as_str());
        let chart = if mark == Mark::Box {
            Chart::new(mark, key, first)
        } else {
            let mut chart = Chart::new(mark, first, second);
            chart.color = key.map(String::from);
            chart
        };
        let sql = format!("SELECT {}\n{}", select_list(&[&keys[..], &amounts].concat()), self.source(&[]));
        Ok(Written { sql, chart: Some(chart) })
    }
}
