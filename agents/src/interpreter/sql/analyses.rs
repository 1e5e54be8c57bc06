//! Queries that call the statistics.

use super::{Writer, Written, clause, group_by, names_of, nested, order_of, select_list, shown};
use crate::{
    interpreter::{
        meaning::{Analysis, Condition, Filter, Question},
        tokens::Puzzle,
    },
    view::{FieldId, Role},
};
use candela_engine::{
    chart::{Chart, Layer, Mark},
    text::{quote_text, sql_name},
};

const MOST_CORRELATED: usize = 20;
/// In robust standard deviations, of which a median absolute deviation is this share.
const OUTLIER_SCORE: f64 = 3.5;
const MAD_IN_DEVIATIONS: f64 = 0.6745;

impl Writer<'_> {
    pub(super) fn analysis(&self, analysis: Analysis) -> Result<Written, Puzzle> {
        match analysis {
            Analysis::Forecast => Ok(self.forecast()),
            Analysis::Unusual if self.question.measures.is_empty() => Ok(self.outliers()),
            Analysis::Unusual => Ok(self.anomalies()),
            Analysis::Related | Analysis::Different | Analysis::Normal => self.test(analysis),
            // Their agents write their own queries.
            Analysis::Why | Analysis::Summary => Ok(Written::new(String::new())),
        }
    }

    /// The `WITH` of a series, and the names of its period, its other keys and its measure.
    fn series(&self) -> (String, String, Vec<String>, String) {
        let groupings = self.groupings();
        let selected = [shown(&groupings), self.measures()].concat();
        let query = format!("SELECT {}\n{}{}", select_list(&selected), self.source(&[]), group_by(&groupings));
        let mut names = names_of(&selected);
        let measure = names.pop().unwrap_or_default();
        let period = names.remove(0);
        (format!("WITH history AS {}", nested(&query)), period, names, measure)
    }

    /// The history and the forecast as one result, so that one chart shows both.
    fn forecast(&self) -> Written {
        let (with, period, keys, measure) = self.series();
        let leading: String = keys.iter().map(|key| format!("{key}, ")).collect();
        let grouped = clause("GROUP BY", &keys, ", ").replace('\n', " ");
        let ahead = self.question.periods_ahead;
        let order = [keys.clone(), vec![period.clone()]].concat().join(", ");
        let sql = format!(
            "{with}, future AS (\n  SELECT {leading}forecast({period}, {measure}, {ahead}) FROM history{grouped}\n)\n\
             SELECT {leading}time AS {period}, NULL AS {measure}, forecast, low, high,\n  \
             method, error, naive_error\nFROM future\n\
             UNION ALL\n\
             SELECT {leading}{period}, {measure}, NULL, NULL, NULL, NULL, NULL, NULL FROM history\n\
             WHERE {period} < (SELECT MAX(began) FROM (SELECT MIN(time) AS began FROM future{grouped}) starts)\n\
             ORDER BY {order}"
        );
        let groupings = self.groupings();
        let mut chart = Chart::new(Mark::Line, Some(&groupings[0].shown.name), Some(&self.measures()[0].name));
        chart.layers.push(Layer::new(Mark::Line, "forecast"));
        chart.facet = groupings.get(1).map(|grouping| grouping.shown.name.clone());
        Written { sql, chart: Some(chart) }
    }

    fn anomalies(&self) -> Written {
        let (with, period, keys, measure) = self.series();
        let leading: String = keys.iter().map(|key| format!("{key}, ")).collect();
        let grouped = clause("GROUP BY", &keys, ", ").replace('\n', " ");
        Written::new(format!(
            "{with}\nSELECT {leading}time AS {period}, value AS {measure}, expected, score\n\
             FROM (SELECT {leading}anomalies({period}, {measure}) FROM history{grouped}) found\n\
             ORDER BY ABS(score) DESC"
        ))
    }

    fn outliers(&self) -> Written {
        let amount = self.frame.sql(self.question.columns[0]);
        let rows = format!("SELECT {}, {amount} AS looked_at\n{}", self.frame.star(), self.source(&[]));
        let is_own = |id: &FieldId| self.view.fields[*id].relation == 0 && self.view.summary(*id).is_some();
        let columns: Vec<String> =
            self.view.ids().filter(is_own).map(|id| sql_name(&self.view.fields[id].name)).collect();
        let score = format!("{MAD_IN_DEVIATIONS} * (looked_at - usual_value) / usual_distance");
        Written::new(format!(
            "WITH candidates AS {}\nSELECT {}, {score} AS outlier_score\n\
             FROM candidates, (SELECT MEDIAN(CAST(looked_at AS DOUBLE PRECISION)) AS usual_value, \
             COALESCE(NULLIF(MAD(looked_at), 0), {MAD_IN_DEVIATIONS} * STDDEV(looked_at)) AS usual_distance \
             FROM candidates) usual\n\
             WHERE ABS({score}) > {OUTLIER_SCORE}\nORDER BY ABS({score}) DESC",
            nested(&rows),
            columns.join(", ")
        ))
    }

    fn is_number(&self, id: FieldId) -> bool {
        matches!(self.view.role(id), Role::Amount(_))
    }

    fn test(&self, analysis: Analysis) -> Result<Written, Puzzle> {
        let mut variables = self.question.columns.clone();
        // The amount comes first, or else the yes-or-no column.
        variables.sort_by_key(|id| (!self.is_number(*id), !matches!(self.view.role(*id), Role::Flag { .. })));
        if variables.iter().any(|id| self.is_number(*id) && self.view.depth(*id) > 0) {
            return Err("An amount of another table would count again for each row that leads to it.".into());
        }
        let sql = |id: FieldId| self.frame.sql(id);
        let call = match (analysis, &variables[..]) {
            (Analysis::Normal, [only]) if self.is_number(*only) => format!("shapiro_wilk({})", sql(*only)),
            (Analysis::Related, [only]) if self.is_number(*only) && self.question.keys.is_empty() => {
                return self.correlations_with(*only);
            }
            (Analysis::Related, [first, second]) if self.is_number(*second) => {
                format!("pearson_test({}, {})", sql(*first), sql(*second))
            }
            (Analysis::Different, [first, second]) if self.is_number(*second) => {
                format!("t_test_paired({}, {})", sql(*first), sql(*second))
            }
            (Analysis::Related | Analysis::Different, [first, second]) => self.comparison_of_groups(*first, *second),
            _ => return Err("Name two columns to test, such as an amount and the groups to compare.".into()),
        };
        let groupings = self.groupings();
        let keys: String = shown(&groupings).chunks(1).map(|key| select_list(key) + ", ").collect();
        let order = clause("ORDER BY", &order_of(&groupings), ", ");
        Ok(Written::new(format!("SELECT {keys}{call}\n{}{}{order}", self.source(&[]), group_by(&groupings))))
    }

    fn comparison_of_groups(&self, outcome: FieldId, group: FieldId) -> String {
        let listed = self.question.filters.iter().find_map(|filter| match &filter.condition {
            Condition::Values { values, negated: false, .. } if filter.field == group => Some(values.concat().len()),
            _ => None,
        });
        let has_two_groups = listed.or(self.view.value_count(group)) == Some(2);
        let values = self.frame.sql(outcome);
        let groups = self.frame.sql(group);
        match self.view.role(outcome) {
            Role::Amount(_) if has_two_groups => format!("t_test({values}, {groups})"),
            Role::Amount(_) => format!("anova({values}, {groups})"),
            Role::Flag { .. } if has_two_groups => {
                let success = self.condition(&Filter { field: outcome, condition: Condition::Flag(true) });
                format!("proportion_test({success}, {groups})")
            }
            _ => format!("chi_square({values}, {groups})"),
        }
    }

    /// With every other amount of the table, the strongest first.
    fn correlations_with(&self, amount: FieldId) -> Result<Written, Puzzle> {
        let mut others = self.view.amounts();
        others.retain(|other| *other != amount && self.view.summary(*other).is_some());
        others.truncate(MOST_CORRELATED);
        if others.is_empty() {
            return Err("The table has no other column of amounts.".into());
        }
        let question = Question { columns: [vec![amount], others.clone()].concat(), ..self.question.clone() };
        let writer = Writer::new(self.view, &question);
        let source = writer.source(&[]).replace('\n', " ");
        let test_of = |other: &FieldId| {
            let name = quote_text(&self.view.fields[*other].name);
            let call = format!("pearson_test({}, {})", writer.frame.sql(amount), writer.frame.sql(*other));
            format!("  SELECT {name} AS related_column, {call} {source}")
        };
        let tests: Vec<String> = others.iter().map(test_of).collect();
        Ok(Written::new(format!(
            "SELECT * FROM (\n{}\n) tests\nORDER BY ABS(statistic) DESC NULLS LAST",
            tests.join("\n  UNION ALL\n")
        )))
    }
}
