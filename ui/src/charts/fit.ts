// Fits a spec from the server to the width that it is drawn at. It needs no DOM, so reports use it too.
import type { JsonValue } from "../api/types";
import { isObject } from "../lib/json";
import { columnName, type Row, rowsOf } from "./spec";

type Part = Record<string, JsonValue | undefined>;

/** Of a label's character, a little more than the mean. */
const CHARACTER_WIDTH = 6.4;
const AXIS_WIDTH = 58;
const FACET_GAP = 20;
const SMALLEST_FACET = 190;
const LARGEST_FACET = 460;
const NARROW = 520;
/** The least room for a category whose label is slanted, and for one whose label stands upright. */
const SLANTED_STEP = 19;
const SLANTED_LIMIT = 110;
const NARROW_STACK = 36;
const PIE_WIDTH = 240;
const UPRIGHT_STEP = 12;
const MONTH_STEP = 30;
const MONTH_OVER_YEAR =
  "[utcFormat(datum.value, '%b'), datum.index === 0 || utcmonth(datum.value) === 0 ? utcFormat(datum.value, '%Y') : '']";
const LABELLED_TILE_WIDTH = 40;
const LEGEND_SYMBOL_WIDTH = 30;
const LONGEST_LEGEND_LABEL = 150;
const TIME_LABELS: Record<string, string> = {
  utcyear: "2024",
  utcyearquarter: "2024 Q1",
  utcyearmonth: "Mar 2024",
  utcyearmonthdate: "Mar 10, 2024",
};

function part(value: JsonValue | undefined): Part {
  return isObject(value) ? value : {};
}

/** The views with a mark, at any depth. */
function unitsOf(view: Part): Part[] {
  if (Array.isArray(view.layer)) return view.layer.flatMap((layer) => unitsOf(part(layer)));
  return isObject(view.spec) ? unitsOf(view.spec) : [view];
}

function channelsOf(spec: Part, name: string): Part[] {
  return unitsOf(spec).flatMap((unit) => {
    const channel = part(unit.encoding)[name];
    return isObject(channel) ? [channel] : [];
  });
}

function isDiscrete(channel: Part): boolean {
  return channel.type === "nominal" || channel.type === "ordinal";
}

/** Texts as long as the labels of a channel, one for each. */
function labelsOf(channel: Part | undefined, rows: Row[]): string[] {
  if (typeof channel?.field !== "string") return [];
  const column = columnName(channel.field);
  const values = [...new Set(rows.map((row) => String(row[column] ?? "(missing)")))];
  if (typeof channel.timeUnit !== "string") return values;
  const sample = TIME_LABELS[channel.timeUnit] ?? "Mar 10, 2024 10:00:00";
  return values.map(() => sample);
}

function widest(labels: string[]): number {
  return labels.reduce((most, label) => Math.max(most, label.length), 0) * CHARACTER_WIDTH;
}

/** A legend above the chart leaves it the whole width. Returns the width that the legend still takes. */
function placeLegend(spec: Part, rows: Row[], width: number): number {
  const colors = channelsOf(spec, "color").filter((it) => it.legend !== null && it.type);
  const [color] = colors;
  if (!color) return 0;
  const titles = colors.flatMap(({ datum }) => (typeof datum === "string" ? [datum] : []));
  const labels = titles.length > 0 ? [...new Set(titles)] : labelsOf(color, rows);
  const entry = Math.min(widest(labels), LONGEST_LEGEND_LABEL) + LEGEND_SYMBOL_WIDTH;
  const columns = Math.max(1, Math.floor((width - AXIS_WIDTH) / entry));
  const isPie = channelsOf(spec, "theta").length > 0;
  const fitsAbove = isDiscrete(color) && !isPie && labels.length <= columns * 2;
  if (!fitsAbove && width >= NARROW) return isDiscrete(color) ? entry + 20 : 110;
  // A reference's label may stand above the marks.
  const offset = unitsOf(spec).some((unit) => unit.data) ? 22 : 14;
  const legend = { orient: "top", columns, labelLimit: LONGEST_LEGEND_LABEL, offset };
  spec.config = { legend, ...part(spec.config) } as JsonValue;
  return 0;
}

/** Keeps long names from squeezing the marks. Returns the width of the upright axes. */
function limitSideLabels(spec: Part, rows: Row[], width: number): number {
  const sides = channelsOf(spec, "y");
  const categories = sides.filter(isDiscrete);
  if (categories.length === 0) {
    const hasSecondAxis = sides.some((side) => part(side.axis).orient === "right");
    return sides.length === 0 ? 0 : AXIS_WIDTH * (hasSecondAxis ? 2 : 1);
  }
  const limit = Math.min(260, Math.round(width * 0.032) * 10);
  for (const channel of categories.filter(({ axis }) => axis !== null)) {
    channel.axis = { ...part(channel.axis), labelLimit: limit } as JsonValue;
  }
  return Math.min(widest(labelsOf(categories[0], rows)), limit) + 36;
}

/** The least width in which every category of the level axis has room. */
function neededWidth(spec: Part, rows: Row[], step: number): number {
  const channel = channelsOf(spec, "x").find(isDiscrete);
  const count = labelsOf(channel, rows).length;
  const marks = unitsOf(spec).map((unit) => part(unit.mark).type);
  if (marks[0] === "rect" && marks.includes("text")) return count * LABELLED_TILE_WIDTH;
  // Dates and numbers can do with every other label.
  return part(channel?.axis).labelOverlap === false ? count * step : 0;
}

function turnLabels(spec: Part, rows: Row[], plotWidth: number): void {
  const channels = channelsOf(spec, "x").filter(isDiscrete);
  const labels = labelsOf(channels[0], rows);
  const step = plotWidth / labels.length;
  for (const axis of channels.map((channel) => part(channel.axis))) {
    // Any other angle is a person's own.
    if (axis.labelAngle !== 0 && axis.labelAngle !== -40) continue;
    if (channels[0]?.timeUnit === "utcyearmonth" && step >= MONTH_STEP) {
      Object.assign(axis, { labelAngle: 0, labelSeparation: 0, labelExpr: MONTH_OVER_YEAR });
    } else if (widest(labels) + 4 <= step || axis.labelOverlap === true) {
      Object.assign(axis, { labelAngle: 0, labelSeparation: 8 });
    } else {
      Object.assign(axis, {
        labelAngle: step >= SLANTED_STEP ? -40 : -90,
        labelLimit: SLANTED_LIMIT,
      });
    }
  }
}

/** Returns the width of one facet. */
function arrangeFacets(spec: Part, rows: Row[], room: number): number {
  const count = Math.max(1, labelsOf(part(spec.facet), rows).length);
  const hasOwnAxes = part(part(spec.resolve).scale).y === "independent";
  const smallest = Math.max(SMALLEST_FACET, neededWidth(spec, rows, SLANTED_STEP));
  const labels = labelsOf(channelsOf(spec, "x").find(isDiscrete), rows);
  const willSlant = smallest > SMALLEST_FACET || widest(labels) * labels.length > smallest;
  // The first slanted label sticks out to the left of its facet.
  const slant = willSlant && count > 2 ? Math.min(widest(labels), SLANTED_LIMIT) * 0.7 : 0;
  const overhang = hasOwnAxes ? 2 * AXIS_WIDTH : slant;
  const most = Math.max(1, Math.floor((room + FACET_GAP) / (smallest + overhang + FACET_GAP)));
  // Four facets look better as two and two than as three and one.
  const columns = Math.ceil(count / Math.ceil(count / most));
  const between = FACET_GAP + overhang;
  const lost = columns > 1 ? between * (columns - 1) + slant : slant / 3;
  const share = Math.floor((room - lost) / columns / 10) * 10;
  const needed = neededWidth(spec, rows, UPRIGHT_STEP);
  const width = Math.max(Math.min(share, Math.max(LARGEST_FACET, smallest)), needed, 100);
  spec.columns = columns;
  // The labels of the last row would be too far from the first.
  if (columns < count) spec.resolve ??= { axis: { x: "independent" } };
  part(spec.spec).width = width;
  const facet = part(spec.facet);
  if (facet.header !== null)
    facet.header = { labelLimit: width, ...part(facet.header) } as JsonValue;
  return width;
}

/** Values that are wider than their bars are written upright, or most of them would be hidden. */
function turnValues(spec: Part, rows: Row[], plotWidth: number): void {
  const count = (name: string) => {
    const channels = channelsOf(spec, name);
    const titles = new Set(channels.map(({ datum }) => datum));
    return Math.max(1, labelsOf(channels.find(isDiscrete), rows).length, titles.size);
  };
  const barWidth = plotWidth / count("x") / (count("xOffset") > 1 ? count("xOffset") * 1.25 : 1);
  for (const unit of unitsOf(spec)) {
    const mark = part(unit.mark);
    const side = part(mark.baseline).expr;
    const { field, bandPosition } = part(part(unit.encoding).y);
    const isInStack = mark.type === "text" && bandPosition === 0.5 && count("x") > 1;
    if (isInStack && barWidth < NARROW_STACK && channelsOf(spec, "x").some(isDiscrete)) {
      Object.assign(mark, { angle: -90, fontSize: 10 });
    }
    if (typeof side !== "string" || typeof field !== "string") continue;
    const sizes = rows.map((row) => Math.abs(Number(row[columnName(field)])) || 0);
    const digits = Math.min(6, String(Math.round(Math.max(0, ...sizes))).length);
    if (barWidth < UPRIGHT_STEP || barWidth >= (digits * 1.3 + 1) * CHARACTER_WIDTH * 0.8) continue;
    const align = { expr: side.replace("'top' : 'bottom'", "'right' : 'left'") };
    const dx = { expr: side.replace("'top' : 'bottom'", "-4 : 4") };
    Object.assign(mark, { angle: -90, baseline: "middle", align, dx, dy: 0 });
  }
}

function limitTicks(spec: Part, plotWidth: number): void {
  for (const channel of channelsOf(spec, "x")) {
    const axis = part(channel.axis);
    if (typeof axis.tickCount !== "number") continue;
    axis.tickCount = Math.min(axis.tickCount, Math.max(2, Math.floor(plotWidth / 80)));
  }
}

/** Whether the server compiled it, perhaps to be edited since. Other specs are drawn as written. */
function isCompiled(spec: Part): boolean {
  return typeof spec.description === "string" && /^\w+ chart of /.test(spec.description);
}

/** A narrow map has no room for two legends side by side. */
function fittedMap(map: Part, width: number): JsonValue {
  if (width <= 0 || width >= NARROW) return map as JsonValue;
  const legend = { layout: { bottom: { direction: "vertical" } } };
  return { ...map, config: { legend, ...part(map.config) } } as JsonValue;
}

/** The spec laid out for this width. It shares its rows with the given one. */
export function fitted(original: JsonValue, width: number): JsonValue {
  if (isObject(original) && original.projection) return fittedMap(original, width);
  if (!isObject(original) || !isCompiled(original) || width <= 0) return original;
  const { data, ...layout } = original;
  const spec: Part = JSON.parse(JSON.stringify(layout));
  const rows = rowsOf(original);
  let room = width - placeLegend(spec, rows, width) - limitSideLabels(spec, rows, width) - 12;
  if (spec.columns === 3 && part(spec.spec).width === 200) {
    room = arrangeFacets(spec, rows, room - 12);
  } else if (spec.width === "container" && channelsOf(spec, "theta").length > 0) {
    // It keeps the legend beside the pie.
    spec.width = PIE_WIDTH;
  } else if (spec.width === "container" && neededWidth(spec, rows, UPRIGHT_STEP) > room) {
    // The chart scrolls, which is better than labels that overprint or go missing.
    room = neededWidth(spec, rows, UPRIGHT_STEP);
    spec.width = room;
  }
  turnLabels(spec, rows, room);
  turnValues(spec, rows, room);
  limitTicks(spec, room);
  return { ...spec, data } as JsonValue;
}
