// Translates between a chart's selection in Vega and its form in a dashboard's state.
import type { View } from "vega";
import type { JsonValue, Selector } from "../api/types";
import { columnName } from "../charts/spec";
import { formatValue } from "../lib/format";
import { isObject } from "../lib/json";

type Scalar = string | number | boolean | Date | null;

/** An entry of Vega-Lite's selection store. Type "E" lists values; the others are ranges. */
export interface SelectionTuple {
  fields: { field: string; type: string }[];
  values: (Scalar | Scalar[])[];
}

/** Rounds to about a thousandth of the span: a pixel is coarser, and the URL stays short. */
function roundEnds(low: number, high: number): number[] {
  if (low === high) return [low, high];
  const digits = Math.min(20, Math.max(0, 3 - Math.floor(Math.log10(high - low))));
  return [Number(low.toFixed(digits)), Number(high.toFixed(digits))];
}

/**
 * The selection as `{column: {range} | {values}}`, or undefined when there is none. Several points
 * in two columns are a list of `{column: value}`, as the map would mean every pair of their values.
 */
export function selectionState(
  tuples: SelectionTuple[],
  columns: string[],
  temporal: string[],
): JsonValue | undefined {
  const fields = (tuples[0]?.fields ?? []).map(({ field, type }, index) => {
    const column = columns.find((name) => name === columnName(field)) ?? columns[index] ?? field;
    const picked = tuples.flatMap(({ values }) => values[index] ?? null);
    const isDate = temporal.includes(column) || picked.some((value) => value instanceof Date);
    return { column, picked, isDate, isListed: type === "E" };
  });
  if (fields.length === 0) return undefined;

  if (fields.length > 1 && tuples.length > 1 && fields.every(({ isListed }) => isListed)) {
    return tuples.map((_, point) =>
      Object.fromEntries(
        fields.map(({ column, picked, isDate }) => [column, asJson(picked[point] ?? null, isDate)]),
      ),
    );
  }
  const entries = fields.map(({ column, picked, isDate, isListed }): [string, JsonValue] => {
    if (isListed) {
      return [column, { values: [...new Set(picked.map((value) => asJson(value, isDate)))] }];
    }
    const ends = picked.map(Number);
    const low = Math.min(...ends);
    const high = Math.max(...ends);
    const range = isDate ? [asJson(low, true), asJson(high, true)] : roundEnds(low, high);
    return [column, { range }];
  });
  return Object.fromEntries(entries);
}

function asJson(value: Scalar, isDate: boolean): JsonValue {
  return value instanceof Date || (isDate && typeof value === "number")
    ? new Date(value).toISOString()
    : value;
}

/** A brush on a map in Mercator's projection, as a range of degrees for each of its two columns. */
export function mapSelectionState(view: View, { param, fields }: Selector): JsonValue | undefined {
  // These signals hold pixels. Vega-Lite numbers one whose name a column has too.
  const ends = (axis: string): number[] =>
    view.signal(`${param}_${axis}${fields.includes(axis) ? "_1" : ""}`) ?? [];
  const [left = 0, right = 0] = ends("longitude").toSorted((a, b) => a - b);
  const [top = 0, bottom = 0] = ends("latitude").toSorted((a, b) => a - b);
  if (left === right || top === bottom) return undefined;
  const projection = view.scale("projection");
  // Inverting wraps around the globe, but a brush may reach beyond the map's edge.
  const [middle] = projection([0, 0]);
  const degreeWidth = projection([1, 0])[0] - middle;
  const longitude = (x: number) => Math.max(-180, Math.min(180, (x - middle) / degreeWidth));
  const latitude = (y: number): number => projection.invert([middle, y])[1];
  const [eastColumn = "", northColumn = ""] = fields;
  return {
    [eastColumn]: { range: roundEnds(longitude(left), longitude(right)) },
    [northColumn]: { range: roundEnds(latitude(bottom), latitude(top)) },
  };
}

function describeValue(value: JsonValue): string {
  return value === null
    ? "null"
    : formatValue(value).replace(/^(\d{4}-\d\d-\d\d)T(\d\d:\d\d).*Z$/, "$1 $2");
}

function describePoints(points: Record<string, JsonValue>[]): string | null {
  const [first] = points;
  if (!first) return null;
  const each = points.map((point) => Object.values(point).map(describeValue).join(" / "));
  return `${Object.keys(first).join(" / ")}: ${each.join(", ")}`;
}

/** A selection in words. Null for any other kind of state, such as a control's value. */
export function describeSelection(selection: JsonValue): string | null {
  if (Array.isArray(selection)) return describePoints(selection.filter(isObject));
  if (!isObject(selection)) return null;
  const parts = Object.entries(selection).flatMap(([column, picked]) => {
    if (!isObject(picked)) return [];
    const { range, values } = picked;
    if (Array.isArray(range)) return `${column}: ${range.map(describeValue).join(" to ")}`;
    return Array.isArray(values) ? `${column}: ${values.map(describeValue).join(", ")}` : [];
  });
  return parts.join("; ") || null;
}
