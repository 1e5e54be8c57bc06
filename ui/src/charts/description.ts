// Changes to a chart's description that the controls and a click on a mark make.
import type { Chart, ChartForm, Column, Mark } from "../api/types";

/** What the "Mark" control chooses between. */
export type ChartKind = Mark | ChartForm | "point_map" | "area_map";

const FORMS: ChartKind[] = ["waterfall", "funnel", "figure"];

export function kindOf(chart: Chart): ChartKind {
  if (chart.map) return chart.map.kind === "points" ? "point_map" : "area_map";
  return chart.form ?? chart.mark;
}

export function isNumeric(column: Column | undefined): boolean {
  return ["integer", "number", "decimal"].includes(column?.type ?? "");
}

/** Years and codes are numbers too, but no amounts. */
function isMeasure(column: Column): boolean {
  return isNumeric(column) && column.format?.style !== "plain";
}

/** Where the controls start when no description is stored. */
export function plainBar(columns: Column[]): Chart {
  const empty = { x: null, y: null, color: null, size: null, facet: null, sort: null, title: null };
  const switches = { stacked: false, horizontal: false, log_x: false, log_y: false };
  return withKind({ mark: "histogram", layers: [], ...empty, ...switches }, "bar", columns);
}

/** The columns that play each part in a chart, whichever channels its kind puts them on. */
function partsOf(chart: Chart, columns: Column[]) {
  const named = (name: string | null) => columns.find((column) => column.name === name);
  const drawn = [chart.y, chart.x, chart.color].flatMap((name) => named(name) ?? []);
  const keys = [chart.x, chart.y, chart.color].flatMap((name) => named(name) ?? []);
  const names = (list: Column[]) => [...new Set(list.map(({ name }) => name))];
  const measures = [...drawn, ...columns].filter(isMeasure);
  return {
    measures: names([...measures, ...columns.filter(isNumeric)]),
    keys: names([...keys, ...columns].filter((column) => !isMeasure(column))),
  };
}

function likelyPlace(columns: Column[]): string | null {
  const texts = columns.filter(({ type }) => type === "text");
  const place = texts.find(({ name }) => /country|state|nation|iso|fips/i.test(name));
  return (place ?? texts[0])?.name ?? null;
}

/** The server finds the columns of coordinates by their names, and prefers them if no place is named. */
function asMap(chart: Chart, kind: "point_map" | "area_map", columns: Column[]): Chart {
  const isPoints = kind === "point_map";
  const keepsColumns = isPoints ? chart.mark === "scatter" : ["bar", "arc"].includes(chart.mark);
  const place = !isPoints && chart.mark === "scatter" ? likelyPlace(columns) : null;
  return {
    ...chart,
    mark: isPoints ? "scatter" : "bar",
    map: { kind: isPoints ? "points" : "areas", outline: null },
    ...(keepsColumns ? {} : { x: place, y: null }),
    color: null,
  };
}

/** The chart as another kind, with each column moved to the channel that this kind has for it. */
export function withKind(chart: Chart, kind: ChartKind, columns: Column[]): Chart {
  if (kind === "point_map" || kind === "area_map") return asMap(chart, kind, columns);
  const isForm = FORMS.includes(kind);
  const mark = isForm ? "bar" : (kind as Mark);
  const next: Chart = {
    ...chart,
    mark,
    form: isForm ? (kind as ChartForm) : undefined,
    map: undefined,
  };
  const { measures, keys } = partsOf(chart, columns);
  const [measure = null, otherMeasure = null] = measures;
  const [key = null, otherKey = null] = keys;
  const layoutOf = (of: Mark) => (["histogram", "heatmap", "scatter"].includes(of) ? of : "usual");
  next.layers = chart.layers.map((layer) =>
    layer.mark === chart.mark && ["bar", "line", "area"].includes(mark)
      ? { ...layer, mark }
      : layer,
  );
  if (layoutOf(mark) === layoutOf(chart.mark)) {
    return mark === "box" ? { ...next, y: chart.y ?? measure } : next;
  }
  // What was said of the old axes does not hold for the new ones.
  const moved: Chart = { ...next, references: [], x_title: undefined, y_title: undefined };
  const color = chart.color && keys.includes(chart.color) ? chart.color : null;
  if (mark === "histogram") return { ...moved, x: measure, y: null, color, sort: null };
  if (mark === "heatmap") return { ...moved, x: key, y: otherKey, color: measure };
  if (mark === "scatter") {
    return { ...moved, x: chart.y ? (chart.x ?? key) : (otherMeasure ?? key), y: measure, color };
  }
  const series = chart.mark === "heatmap" ? otherKey : color;
  const x = key ?? otherMeasure ?? measure;
  return { ...moved, x, y: x === measure ? null : measure, color: series === x ? null : series };
}

/** Keeps only one value of a column, or leaves one more out. */
export function withFilter(
  chart: Chart,
  column: string,
  value: string | null,
  exclude: boolean,
): Chart {
  const filters = chart.filters ?? [];
  const leftOut = filters.find((filter) => filter.column === column && filter.exclude);
  const others = filters.filter((it) => it.column !== column || (exclude && !it.exclude));
  const values = exclude ? [...(leftOut?.values ?? []), value] : [value];
  return { ...chart, filters: [...others, { column, values, exclude }] };
}
