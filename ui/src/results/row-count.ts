import type { Page } from "../api/types";
import { formatCount, plural } from "../lib/format";

/** Always states the true size of the table, whatever part of it is showing. */
export function describeRows({ offset, rows, matched, total }: Page): string {
  const whole = rows.length === matched || rows.length === 0;
  const range = whole ? "" : `${formatCount(offset + 1)}–${formatCount(offset + rows.length)} of `;
  if (matched === total) return `${range}${plural(total, "row")}`;
  return `${range}${formatCount(matched)} matching, from ${plural(total, "row")}`;
}
