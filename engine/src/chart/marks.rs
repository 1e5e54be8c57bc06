//! One Vega-Lite mark with its encoding.

use super::{
    Mark,
    channels::{Role, Scale, merge},
    reduce::{BIN_END, BOX_PARTS, Plot},
};
use crate::{Kind, text};
use serde_json::{Value, json};

/// With more rows, bars over time get a time axis in place of a band each.
const MOST_TIME_BANDS: usize = 40;
const MOST_LEVEL_LABELS: usize = 8;
const MOST_HIDDEN_POINTS: usize = 1500;
const MOST_POINTS_ON_A_LINE: usize = 60;

impl Plot {
    /// In a layer, `mark` and `y` differ from the chart's.
    pub fn unit(&self, mark: Mark, y: &str) -> Value {
        let chart = &self.chart;
        let mut encoding = self.encoding(mark, y);
        let mark = match mark {
            Mark::Bar => json!({ "type": "bar" }),
            Mark::Line => json!({ "type": "line", "point": self.points_of_line() }),
            Mark::Area => json!({ "type": "area", "opacity": if chart.stacked { 0.9 } else { 0.6 } }),
            Mark::Scatter => {
                if let Some(size) = &chart.size {
                    encoding["size"] = self.channel(size, Role::Continuous);
                }
                json!({ "type": "point", "filled": true, "opacity": 0.75 })
            }
            Mark::Histogram => {
                encoding["x"]["bin"] = json!({ "binned": true });
                encoding["x2"] = json!({ "field": BIN_END });
                // With the page's rounded corners, Vega-Lite draws stacked bins with no width.
                json!({ "type": "bar", "cornerRadiusEnd": 0 })
            }
            Mark::Heatmap => {
                encoding["y"] = self.channel(y, Role::Discrete);
                json!({ "type": "rect" })
            }
            Mark::Arc => {
                let slices = self.category(chart.x.as_deref().unwrap_or(y));
                let color = merge(slices, json!({ "type": "nominal" }));
                encoding = json!({ "theta": self.channel(y, Role::Continuous), "color": color });
                json!({ "type": "arc", "innerRadius": 50 })
            }
            Mark::Box if self.column(y).is_none() => return self.summarized_box(encoding, y),
            Mark::Box => return json!({ "mark": { "type": "boxplot" }, "encoding": encoding }),
        };
        encoding["tooltip"] = self.tooltip();
        json!({ "mark": mark, "encoding": encoding })
    }

    /// Points that are too many to see can still be pointed at and clicked.
    fn points_of_line(&self) -> Value {
        match self.data.rows() {
            ..=MOST_POINTS_ON_A_LINE => json!(true),
            rows if rows <= MOST_HIDDEN_POINTS => json!({ "opacity": 0, "size": 80, "aria": false }),
            _ => json!(false),
        }
    }

    fn lies_on_its_side(&self) -> bool {
        self.chart.horizontal && matches!(self.chart.mark, Mark::Bar | Mark::Box)
    }

    /// The Vega-Lite channel that shows the chart's `y`.
    fn measure_axis(&self) -> &'static str {
        if self.lies_on_its_side() { "x" } else { "y" }
    }

    /// The color and the two axes.
    fn encoding(&self, mark: Mark, y: &str) -> Value {
        let chart = &self.chart;
        let mut encoding = json!({});
        if let Some(color) = &chart.color {
            encoding["color"] = self.color(color);
        }
        if let Some(x) = &chart.x {
            self.encode_position(&mut encoding, mark, x, y);
        }
        let scale = match chart.mark {
            _ if chart.log_y => Scale::Logarithmic,
            Mark::Bar | Mark::Area | Mark::Histogram => Scale::FromZero,
            _ => Scale::Fitted,
        };
        let mut measure = self.continuous_axis(y, scale);
        if matches!(mark, Mark::Bar | Mark::Area) && (!chart.stacked || chart.log_y) {
            measure["stack"] = Value::Null;
        }
        encoding[self.measure_axis()] = measure;
        encoding
    }

    fn encode_position(&self, encoding: &mut Value, mark: Mark, x: &str, y: &str) {
        let chart = &self.chart;
        let axis = if self.lies_on_its_side() { "y" } else { "x" };
        let kind = self.kind_of(x);
        let is_text = kind.is_some_and(|kind| !kind.is_numeric() && !kind.is_temporal());
        let is_many_times = self.data.rows() > MOST_TIME_BANDS && kind.is_some_and(Kind::is_temporal);
        let has_bands = match chart.mark {
            Mark::Box | Mark::Heatmap => true,
            Mark::Bar => !is_many_times,
            _ => is_text,
        };
        if !has_bands {
            let scale = if chart.log_x { Scale::Logarithmic } else { Scale::Fitted };
            encoding[axis] = self.continuous_axis(x, scale);
            return;
        }
        encoding[axis] = self.category(x);
        if axis == "x" {
            let is_crowded = self.data.rows() > MOST_LEVEL_LABELS && chart.mark != Mark::Box;
            let angle = if is_crowded { -40 } else { 0 };
            encoding[axis]["axis"] = json!({ "labelAngle": angle, "labelOverlap": !is_text });
        }
        let is_side_by_side = !chart.stacked && matches!(mark, Mark::Bar | Mark::Box);
        if is_side_by_side
            && let Some(color) = &chart.color
            && color != x
            && color != y
        {
            encoding[format!("{axis}Offset")] = self.channel(color, Role::Discrete);
        }
    }

    /// A box plot from quartiles that are computed already: whiskers, a box and the median.
    fn summarized_box(&self, mut shared: Value, y: &str) -> Value {
        shared["tooltip"] = self.tooltip();
        let axis = self.measure_axis();
        let axis_end = format!("{axis}2");
        let starting_at = |part: &str| {
            let mut encoding = shared.clone();
            encoding[axis] = merge(self.continuous_axis(part, Scale::Fitted), json!({ "title": text::title(y) }));
            encoding
        };
        let [minimum, lower_quartile, median, upper_quartile, maximum] = BOX_PARTS;
        let mut whiskers = starting_at(minimum);
        whiskers[&axis_end] = json!({ "field": maximum });
        let mut middle_half = starting_at(lower_quartile);
        middle_half[&axis_end] = json!({ "field": upper_quartile });
        let mut median_tick = starting_at(median);
        median_tick["color"] = json!({ "value": "white" });
        json!({ "layer": [
            { "mark": "rule", "encoding": whiskers },
            { "mark": { "type": "bar", "size": 18 }, "encoding": middle_half },
            { "mark": { "type": "tick", "size": 18 }, "encoding": median_tick },
        ] })
    }
}
