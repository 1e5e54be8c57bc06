//! Holds a chart to the columns of its result.

use super::{
    Chart, ChartForm, Mark,
    colors::{color_names, is_color},
};
use crate::{Column, Kind, Result, refuse, text};

/// The most colors, references, filters or layers in one chart.
const MOST_ADDITIONS: usize = 60;

impl Chart {
    /// The chart with its fields spelled as in the result, or what is wrong with it.
    pub fn checked(&self, columns: &[Column]) -> Result<Self> {
        let mut chart = self.clone();
        chart.resolve_columns(columns)?;
        if chart.map.is_some() {
            chart = chart.into_map(columns)?;
            chart.check_additions(columns)?;
            return Ok(chart);
        }
        if chart.form.is_some() {
            chart.mark = Mark::Bar;
        }
        chart.put_axes_right(columns);
        if let Some(problem) = chart.problem(columns) {
            refuse!(Invalid, "{problem}");
        }
        chart.drop_what_cannot_be_drawn();
        chart.drop_what_needs_a_measure(columns);
        chart.check_additions(columns)?;
        Ok(chart)
    }

    /// Like [`Chart::checked`], and what the chart asks for in vain is said in its `left_out`.
    #[doc(hidden)]
    pub fn checked_and_explained(&self, columns: &[Column]) -> Result<Self> {
        let mut chart = self.checked(columns)?;
        // A model that must fill every key may write that nothing was left out.
        let says_something =
            |words: &String| !text::listed("none null nothing n/a", words.to_lowercase().trim_end_matches('.'));
        let mut sentences = Vec::from_iter(chart.left_out.take().filter(says_something));
        let unmet = self.unmet_by(&chart);
        if !unmet.is_empty() {
            sentences.push(format!("This kind of chart cannot have {}.", unmet.join(" or ")));
        }
        chart.left_out = (!sentences.is_empty()).then(|| sentences.join(" "));
        Ok(chart)
    }

    fn unmet_by(&self, drawn: &Self) -> Vec<&'static str> {
        let is_map = drawn.map.is_some();
        let is_plain = drawn.form.is_none() && !is_map;
        let can_stack = is_plain && matches!(drawn.mark, Mark::Bar | Mark::Area | Mark::Histogram | Mark::Arc);
        let has_other_measures = self.layers.iter().any(|layer| Some(&layer.y) != self.y.as_ref());
        let has_other_color = self.color.is_some() && self.x.is_some() && self.color != self.x;
        let wishes = [
            (self.size.is_some() && drawn.size.is_none(), "sized points"),
            (has_other_color && drawn.color.is_none(), "a second column for colour"),
            (self.facet.is_some() && drawn.facet.is_none(), "facets"),
            (has_other_measures && drawn.layers.is_empty(), "more measures"),
            ((self.stacked || self.normalized) && !can_stack, "stacks"),
            (self.horizontal && (is_map || !matches!(drawn.mark, Mark::Bar | Mark::Box)), "its marks on their side"),
            (self.labels && (is_map || drawn.mark == Mark::Box || !drawn.labels), "value labels"),
            (self.log_y && !drawn.log_y, "a logarithmic scale"),
            (!self.references.is_empty() && drawn.references.is_empty(), "reference lines"),
            (!self.colors.is_empty() && drawn.colors.is_empty(), "other colours"),
            (self.band.is_some() && drawn.band.is_none(), "a band"),
            (self.compare.is_some() && drawn.compare.is_none(), "a column to compare with"),
        ];
        wishes.into_iter().filter_map(|(is_unmet, wish)| is_unmet.then_some(wish)).collect()
    }

    fn check_additions(&mut self, columns: &[Column]) -> Result<()> {
        let counts = [self.colors.len(), self.references.len(), self.filters.len(), self.layers.len()];
        if counts.iter().any(|count| *count > MOST_ADDITIONS) {
            refuse!(Invalid, "A chart has at most {MOST_ADDITIONS} colours, references, filters or layers.");
        }
        if let Some(unknown) = self.colors.iter().find(|choice| !is_color(&choice.color)) {
            let unknown = text::clip(&unknown.color, 40);
            refuse!(Invalid, "\"{unknown}\" is no colour. Give a code such as #336699, or one of: {}.", color_names());
        }
        let x = columns.iter().find(|column| Some(&column.name) == self.x.as_ref());
        for reference in &mut self.references {
            reference.to.take_if(|to| to.trim().is_empty());
            reference.label.take_if(|label| label.trim().is_empty());
            reference.on_x |= self.mark == Mark::Histogram && reference.is_computed();
            reference.check(x)?;
        }
        if let Some(format) = &self.format {
            let measure = Column::new(self.y.as_deref().unwrap_or_default(), Kind::Number);
            self.format = Some(format.checked(&measure)?);
        }
        for words in [&mut self.x_title, &mut self.y_title, &mut self.left_out] {
            *words = words.as_deref().map(|words| text::clip(words.trim(), 400)).filter(|words| !words.is_empty());
        }
        Ok(())
    }

    fn resolve_columns(&mut self, columns: &[Column]) -> Result<()> {
        for field in [&mut self.x, &mut self.y, &mut self.color, &mut self.size, &mut self.facet, &mut self.compare] {
            *field = match field.as_deref() {
                None | Some("") => None,
                Some(name) => Some(Column::find(columns, name)?.name.clone()),
            };
        }
        for layer in &mut self.layers {
            let column = Column::find(columns, &layer.y)?;
            if !layer.mark.can_be_layered() || !column.kind.is_numeric() {
                refuse!(Invalid, "A layer must be a bar, line, area or scatter of a numeric column.");
            }
            layer.y = column.name.clone();
        }
        for edge in self.band.iter_mut().flat_map(|band| [&mut band.low, &mut band.high]) {
            let column = Column::find(columns, edge)?;
            if !column.kind.is_numeric() {
                refuse!(Invalid, "A band needs two numeric columns.");
            }
            *edge = column.name.clone();
        }
        for filter in &mut self.filters {
            filter.column = Column::find(columns, &filter.column)?.name.clone();
        }
        Ok(())
    }

    /// Moves a column that was given for the wrong axis.
    fn put_axes_right(&mut self, columns: &[Column]) {
        let x_is_numeric = is_numeric(self.x.as_deref(), columns);
        let measure_on_x = x_is_numeric && !is_numeric(self.y.as_deref(), columns);
        match self.mark {
            Mark::Bar if self.form == Some(ChartForm::Figure) && measure_on_x => {
                std::mem::swap(&mut self.x, &mut self.y);
            }
            Mark::Bar | Mark::Box | Mark::Arc if measure_on_x && (self.y.is_some() || self.mark == Mark::Box) => {
                std::mem::swap(&mut self.x, &mut self.y);
                self.horizontal = self.mark != Mark::Arc;
            }
            Mark::Histogram => {
                let y = self.y.take();
                if !x_is_numeric && y.is_some() {
                    self.x = y;
                }
            }
            _ => {}
        }
        // An arc's categories are its colors.
        if self.mark == Mark::Arc {
            let color = self.color.take();
            if self.x.is_none() {
                self.x = color;
            }
        }
    }

    fn problem(&self, columns: &[Column]) -> Option<&'static str> {
        let numeric = |field: &Option<String>| is_numeric(field.as_deref(), columns);
        let has_stages = self.x.is_some() || !self.layers.is_empty();
        let problem = match self.mark {
            _ if self.form == Some(ChartForm::Waterfall) && self.x.is_none() => "A waterfall needs a column for x.",
            _ if self.form == Some(ChartForm::Funnel) && !has_stages => "A funnel needs a column of stages for x.",
            _ if self.compare.is_some() && !numeric(&self.compare) => "compare needs a numeric column.",
            Mark::Histogram if !numeric(&self.x) => "A histogram needs a numeric column for x.",
            Mark::Heatmap if self.x.is_none() || self.y.is_none() => "A heatmap needs columns for x and y.",
            Mark::Scatter if self.x.is_none() || self.y.is_none() => "A scatter plot needs columns for x and y.",
            Mark::Box if !numeric(&self.y) => "A box plot needs a numeric column for y.",
            Mark::Line | Mark::Area | Mark::Arc if self.x.is_none() => "This chart needs a column for x.",
            Mark::Bar if self.x.is_none() && self.y.is_none() => "This chart needs a column for x.",
            Mark::Bar | Mark::Line | Mark::Area | Mark::Arc if self.y.is_some() && !numeric(&self.y) => {
                "This chart needs a numeric column for y."
            }
            _ if self.size.is_some() && !numeric(&self.size) => "size needs a numeric column.",
            _ => return None,
        };
        Some(problem)
    }

    /// A scatter plot may have categories or dates for `y`.
    fn drop_what_needs_a_measure(&mut self, columns: &[Column]) {
        if self.mark == Mark::Scatter && !is_numeric(self.y.as_deref(), columns) {
            self.labels = false;
            self.layers.clear();
            self.band = None;
            self.references.retain(|reference| reference.on_x);
        }
        if self.mark == Mark::Box && self.color == self.y {
            self.color = None;
        }
    }

    fn drop_what_cannot_be_drawn(&mut self) {
        if self.mark != Mark::Scatter {
            self.size = None;
        }
        match &self.y {
            // A layer that repeats the chart adds nothing.
            Some(y) if self.mark.can_be_layered() => {
                self.layers.retain(|layer| layer.y != *y || layer.mark != self.mark);
            }
            _ => self.layers.clear(),
        }
        if !matches!(self.mark, Mark::Line | Mark::Area | Mark::Scatter) || self.y.is_none() {
            self.band = None;
        }
        self.normalized &= matches!(self.mark, Mark::Bar | Mark::Area | Mark::Histogram) && self.form.is_none();
        self.stacked |= self.normalized;
        if self.form.is_some() || matches!(self.mark, Mark::Arc | Mark::Heatmap) {
            self.references.clear();
            self.log_y = false;
        }
        self.log_y &= !self.normalized;
        if self.form != Some(ChartForm::Figure) || self.compare == self.y {
            self.compare = None;
        }
        if let Some(form) = self.form {
            self.color = None;
            self.facet = None;
            self.stacked = false;
            if form != ChartForm::Figure && self.x.is_some() {
                self.layers.clear();
            }
            if form == ChartForm::Waterfall {
                self.colors.clear();
            }
        }
    }
}

fn is_numeric(name: Option<&str>, columns: &[Column]) -> bool {
    columns.iter().any(|column| Some(column.name.as_str()) == name && column.kind.is_numeric())
}
