// Reads a Vega-Lite spec as plain JSON, without loading Vega.
import type { JsonValue } from "../api/types";
import { isObject } from "../lib/json";

export type Row = Record<string, unknown>;

export function rowsOf(spec: JsonValue): Row[] {
  const values = isObject(spec) && isObject(spec.data) ? spec.data.values : undefined;
  return Array.isArray(values) ? (values as Row[]) : [];
}

/** Whether the spec draws its own rows, and has none. */
export function isEmpty(spec: JsonValue): boolean {
  const values = isObject(spec) && isObject(spec.data) ? spec.data.values : undefined;
  return Array.isArray(values) && inlineRows(spec) === 0;
}

export function inlineRows(spec: JsonValue): number {
  if (!isObject(spec)) return 0;
  const sets = [
    isObject(spec.data) ? spec.data.values : null,
    ...(isObject(spec.datasets) ? Object.values(spec.datasets) : []),
  ];
  return sets.reduce<number>((sum, rows) => sum + (Array.isArray(rows) ? rows.length : 0), 0);
}

export function withoutData(spec: JsonValue): JsonValue {
  if (!isObject(spec)) return spec;
  const { data: _data, datasets: _datasets, ...rest } = spec;
  return rest;
}

export function withHeight(spec: JsonValue, height: number | null): JsonValue {
  return height !== null && isObject(spec) && spec.width === "container"
    ? { ...spec, height }
    : spec;
}

/** The column behind a field, in which dots, brackets and quotes are escaped. */
export function columnName(field: string): string {
  return field.replace(/\\(.)/g, "$1");
}

/** The columns that any channel of any layer treats as dates. */
export function temporalColumns(spec: JsonValue): string[] {
  if (Array.isArray(spec)) return spec.flatMap(temporalColumns);
  if (!isObject(spec)) return [];
  if (spec.type === "temporal" && typeof spec.field === "string") return [columnName(spec.field)];
  return Object.entries(spec).flatMap(([key, value]) =>
    key === "data" || key === "datasets" ? [] : temporalColumns(value),
  );
}
