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
const UPRIGHT_STEP = 12;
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
  const legend = { orient: "top", columns, labelLimit: LONGEST_LEGEND_LABEL, offset: 14 };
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
    if (widest(labels) + 4 <= step || axis.labelOverlap === true) {
      Object.assign(axis, { labelAngle: 0, labelSeparation: 8 });
    } else {
      Object.assign(axis, { labelAngle: step >= SLANTED_STEP ? -40 : -90, labelLimit: 110 });
    }
  }
}

/** Returns the width of one facet. */
function arrangeFacets(spec: Part, rows: Row[], room: number): number {
  const count = Math.max(1, labelsOf(part(spec.facet), rows).length);
  const smallest = Math.max(SMALLEST_FACET, neededWidth(spec, rows, SLANTED_STEP));
  const most = Math.max(1, Math.floor((room + FACET_GAP) / (smallest + FACET_GAP)));
  // Four facets look better as two and two than as three and one.
  const columns = Math.ceil(count / Math.ceil(count / most));
  const share = Math.floor((room - FACET_GAP * (columns - 1)) / columns / 10) * 10;
  const needed = neededWidth(spec, rows, UPRIGHT_STEP);
  const width = Math.max(Math.min(share, Math.max(LARGEST_FACET, smallest)), needed, 100);
  spec.columns = columns;
  part(spec.spec).width = width;
  const facet = part(spec.facet);
  if (facet.header !== null)
    facet.header = { labelLimit: width, ...part(facet.header) } as JsonValue;
  return width;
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

/** The spec laid out for this width. It shares its rows with the given one. */
export function fitted(original: JsonValue, width: number): JsonValue {
  if (!isObject(original) || !isCompiled(original) || width <= 0) return original;
  const { data, ...layout } = original;
  const spec: Part = JSON.parse(JSON.stringify(layout));
  const rows = rowsOf(original);
  let room = width - placeLegend(spec, rows, width) - limitSideLabels(spec, rows, width) - 12;
  if (spec.columns === 3 && part(spec.spec).width === 200) {
    room = arrangeFacets(spec, rows, room - 12);
  } else if (spec.width === "container" && neededWidth(spec, rows, UPRIGHT_STEP) > room) {
    // The chart scrolls, which is better than labels that overprint or go missing.
    room = neededWidth(spec, rows, UPRIGHT_STEP);
    spec.width = room;
  }
  turnLabels(spec, rows, room);
  limitTicks(spec, room);
  return { ...spec, data } as JsonValue;
}
