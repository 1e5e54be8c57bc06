// The marks of a drawn chart that a person can ask about.
import type { Column, JsonValue, PickedMark } from "../api/types";
import { formatCell } from "../lib/cell-format";
import { isObject } from "../lib/json";
import { type Row, rowsOf } from "./spec";

/** In a waterfall's or funnel's own rows, the field with the value of `x`. */
const CELL = "cell";
const BIN_END = "Up to";

export interface ChartMark {
  label: string;
  row: Row;
  /** The fields of the row that tell it from the others. */
  fields: string[];
  picked: PickedMark;
}

function keysOf(spec: JsonValue): string[] {
  const keys = isObject(spec) && isObject(spec.usermeta) ? spec.usermeta.keys : undefined;
  return Array.isArray(keys) ? keys.map(String) : [];
}

export function valueInWords(value: string | null, column: Column | undefined): string {
  return value === null ? "(missing)" : formatCell(value, column).replace(/ UTC$/, "");
}

/** The column that names each point of a map, which says more than its coordinates. */
function pointNames(spec: JsonValue, columns: Column[]): Column | undefined {
  if (!isObject(spec) || !spec.projection || keysOf(spec).length !== 2) return undefined;
  const rows = rowsOf(spec);
  return columns.find(({ name, type }) => {
    const names = rows.map((row) => row[name]).filter((cell) => typeof cell === "string");
    return type === "text" && new Set(names).size === rows.length;
  });
}

export function marksOf(spec: JsonValue, columns: Column[]): ChartMark[] {
  const keys = keysOf(spec);
  const naming = pointNames(spec, columns);
  const marks = new Map<string, ChartMark>();
  for (const row of keys.length > 0 ? rowsOf(spec) : []) {
    const isOfForm = CELL in row && "figure" in row;
    if (isOfForm && row.kind === "Total") continue;
    const cells = (isOfForm ? [CELL] : keys).map((field) => row[field] ?? null);
    const texts = cells.map((cell) => (cell === null ? null : String(cell)));
    const words = texts.map((text, index) =>
      valueInWords(
        text,
        columns.find(({ name }) => name === keys[index]),
      ),
    );
    const picked: PickedMark = {
      values: Object.fromEntries(keys.map((key, index) => [key, texts[index] ?? null])),
    };
    const end = row[BIN_END];
    if (typeof end === "number") {
      picked.up_to = end;
      words[0] += ` to ${valueInWords(
        String(end),
        columns.find(({ name }) => name === keys[0]),
      )}`;
    }
    const fields = isOfForm ? ["label"] : keys;
    const label = naming ? String(row[naming.name]) : words.join(", ");
    marks.set(JSON.stringify(cells), { label, row, fields, picked });
  }
  return [...marks.values()];
}

/** The place of the mark that Vega's datum belongs to, or -1. Vega holds dates as numbers or dates. */
export function markOfDatum(marks: ChartMark[], datum: Row): number {
  const isSame = (cell: unknown, drawn: unknown) =>
    cell === drawn ||
    (typeof cell === "string" && typeof drawn !== "string" && Date.parse(cell) === Number(drawn));
  return marks.findIndex(({ row, fields }) => fields.every((it) => isSame(row[it], datum[it])));
}
