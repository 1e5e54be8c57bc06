// Copying a table gives the stored values, with every digit, whatever their format shows.

import type { Column, Page } from "../api/types";
import { isNumeric } from "../lib/format";

/** A place in a page. The row of names is -1. */
export interface Place {
  row: number;
  column: number;
}

/** The table's cells that the selection touches, unless it reaches outside the table. */
export function selectedPlaces(table: HTMLElement): Place[] {
  const selection = getSelection();
  if (!selection || selection.isCollapsed) return [];
  const ranges = Array.from({ length: selection.rangeCount }, (_, at) => selection.getRangeAt(at));
  if (!ranges.every((range) => table.contains(range.commonAncestorContainer))) return [];
  const places: Place[] = [];
  for (const cell of table.querySelectorAll<HTMLTableCellElement>("[data-row] > *")) {
    if (ranges.some((range) => selectsTextOf(range, cell))) {
      places.push({ row: Number(cell.parentElement?.dataset.row), column: cell.cellIndex });
    }
  }
  return places;
}

/** A triple click ends its range at the start of the next cell, which it has not selected. */
function selectsTextOf(range: Range, cell: HTMLElement): boolean {
  if (!range.intersectsNode(cell)) return false;
  const inside = range.cloneRange();
  if (!cell.contains(range.startContainer)) inside.setStart(cell, 0);
  if (!cell.contains(range.endContainer)) inside.setEnd(cell, cell.childNodes.length);
  return inside.toString() !== "" || cell.textContent === "";
}

export function allPlaces({ columns, rows }: Page): Place[] {
  return [-1, ...rows.keys()].flatMap((row) => columns.map((_, column) => ({ row, column })));
}

/** One cell as it is, or several with tabs between them, as a spreadsheet takes them. */
export function textOf({ columns, rows }: Page, places: Place[]): string {
  const exact = ({ row, column }: Place) =>
    (row < 0 ? columns[column]?.name : rows[row]?.[column]) ?? "";
  const [only] = places;
  if (only && places.length === 1) return exact(only);
  const lines = new Map<number, string[]>();
  for (const place of places) {
    const fields = lines.get(place.row) ?? [];
    fields.push(field(exact(place), place.row < 0 ? undefined : columns[place.column]));
    lines.set(place.row, fields);
  }
  return Array.from(lines.values(), (fields) => fields.join("\t")).join("\n");
}

/** A leading apostrophe keeps a spreadsheet from running text as a formula. */
function field(text: string, column: Column | undefined): string {
  const isFormula = !(column && isNumeric(column.type)) && /^\s*[=+\-@]/.test(text);
  const safe = isFormula ? `'${text}` : text;
  return /[\t\n\r"]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}
