//! One Vega-Lite mark with its encoding.

use super::{
    Mark,
    channels::{Role, Scale, merge},
    order::STACK_ORDER,
    plot::{BIN_END, BOX_PARTS, Plot},
};
use crate::{Kind, text};
use serde_json::{Value, json};

const MOST_LEVEL_LABELS: usize = 8;
const MOST_HIDDEN_POINTS: usize = 1500;
const MOST_POINTS_ON_A_LINE: usize = 60;
/// The inner and the outer radius of a pie.
pub(super) const RING: [u32; 2] = [48, 90];

impl Plot {
    /// In a layer, `mark` and `y` differ from the chart's.
    pub fn unit(&self, mark: Mark, y: &str) -> Value {
        let chart = &self.chart;
        let mut encoding = if mark == Mark::Arc { self.slices(y) } else { self.encoding(mark, y) };
        if self.stack_order().is_some() && mark == chart.mark {
            encoding["order"] = json!({ "field": STACK_ORDER, "type": "quantitative" });
        }
        let mark = match mark {
            Mark::Bar => json!({ "type": "bar" }),
            Mark::Line => json!({ "type": "line", "point": self.points_of_line() }),
            Mark::Area => {
                let opacity = if chart.stacked { 0.9 } else { 0.6 };
                json!({ "type": "area", "opacity": opacity, "point": self.hidden_points() })
            }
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
            Mark::Heatmap => json!({ "type": "rect" }),
            Mark::Arc => json!({ "type": "arc", "innerRadius": RING[0], "outerRadius": RING[1] }),
            Mark::Box if self.column(y).is_none() => return self.summarized_box(encoding, y),
            Mark::Box => return json!({ "mark": { "type": "boxplot" }, "encoding": encoding }),
        };
        encoding["tooltip"] = self.tooltip();
        json!({ "mark": mark, "encoding": encoding })
    }

    /// Points that are too many to see can still be pointed at and clicked.
    fn points_of_line(&self) -> Value {
        if self.data.rows() <= MOST_POINTS_ON_A_LINE { json!(true) } else { self.hidden_points() }
    }

    fn hidden_points(&self) -> Value {
        if self.data.rows() > MOST_HIDDEN_POINTS {
            return json!(false);
        }
        json!({ "opacity": 0, "size": 80, "aria": false })
    }

    fn slices(&self, y: &str) -> Value {
        let slices = merge(self.category(self.chart.x.as_deref().unwrap_or(y), "legend"), json!({ "type": "nominal" }));
        let theta = merge(self.channel(y, Role::Continuous), json!({ "stack": true }));
        json!({ "theta": theta, "color": self.with_series_colors(slices) })
    }

    /// The color and the two axes.
    fn encoding(&self, mark: Mark, y: &str) -> Value {
        let chart = &self.chart;
        let mut encoding = json!({});
        if let Some(color) = chart.color.as_deref().map(|color| self.color(color)).or_else(|| self.plain_color()) {
            encoding["color"] = color;
        }
        if let Some(position) = self.position_channel() {
            encoding[self.category_axis()] = position;
        }
        let is_side_by_side = !chart.stacked && matches!(mark, Mark::Bar | Mark::Box);
        if is_side_by_side
            && (self.has_bands() || chart.x.is_none())
            && let Some(color) = self.series_column().filter(|color| Some(&color.name) != chart.x.as_ref())
            && color.name != y
            && !self.follows_x(&color.name)
        {
            let mut offset = self.channel(&color.name, Role::Discrete);
            if let Some(sort) = self.series_sort() {
                offset["sort"] = sort;
            }
            // With no category, the series stand on the axis themselves.
            let suffix = if chart.x.is_some() { "Offset" } else { "" };
            encoding[format!("{}{suffix}", self.category_axis())] = offset;
        }
        encoding[self.measure_axis()] = self.measure_channel(mark, y);
        encoding
    }

    /// Whether each category has one value of the column, so that its bar needs no room beside it.
    fn follows_x(&self, name: &str) -> bool {
        let Some(x) = &self.chart.x else { return false };
        let pairs: indexmap::IndexSet<_> = self.texts(x).into_iter().zip(self.texts(name)).collect();
        pairs.len() == self.distinct_count(x)
    }

    fn measure_channel(&self, mark: Mark, y: &str) -> Value {
        let chart = &self.chart;
        let mut measure = match chart.mark {
            Mark::Heatmap => self.category(y, "axis"),
            _ if chart.log_y => self.continuous_axis(y, Scale::Logarithmic),
            Mark::Bar | Mark::Area | Mark::Histogram => self.continuous_axis(y, Scale::FromZero),
            _ => self.continuous_axis(y, Scale::Fitted),
        };
        if chart.normalized && mark == chart.mark {
            measure["stack"] = json!("normalize");
            measure["axis"] = json!({ "format": ".0%" });
            measure["title"] = json!(format!("Share of {}", text::spoken(y)));
        } else if !self.is_stacked()
            && (matches!(mark, Mark::Bar | Mark::Area) || (mark == Mark::Histogram && chart.log_y))
        {
            measure["stack"] = Value::Null;
        }
        let is_on_second_axis = chart.layers.iter().any(|layer| layer.y == y && layer.second_axis == Some(true));
        if let Some(title) = chart.y_title.as_ref().filter(|_| !is_on_second_axis) {
            measure["title"] = json!(title);
        }
        measure
    }

    /// The channel that shows the chart's `x`.
    pub fn position_channel(&self) -> Option<Value> {
        let chart = &self.chart;
        let (_, x) = self.x_column()?;
        let mut channel = if self.has_bands() {
            self.category(&x.name, "axis")
        } else {
            self.continuous_axis(&x.name, if chart.log_x { Scale::Logarithmic } else { Scale::Fitted })
        };
        if self.has_bands() && !self.lies_on_its_side() {
            let is_crowded = self.distinct_count(&x.name) > MOST_LEVEL_LABELS;
            channel["axis"]["labelAngle"] = json!(if is_crowded { -40 } else { 0 });
            channel["axis"]["labelOverlap"] = json!(x.kind != Kind::Text);
        }
        // It makes each bar as wide as its period.
        if chart.mark == Mark::Bar && !self.has_bands() {
            channel["timeUnit"] = json!(self.time_unit(&x.name));
        }
        if let Some(title) = &chart.x_title {
            channel["title"] = json!(title);
        }
        Some(channel)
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
