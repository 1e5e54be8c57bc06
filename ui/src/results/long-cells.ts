/** The server cuts a cell after so many characters, and the page fetches the rest on demand. */
export const LONGEST_CELL = 200;
/** A longer cell shows only its start in the table. */
const LONGEST_SHOWN = 100;
const MOST_LINES_SHOWN = 3;
const START_LENGTH = 50;

/** Whether the server may have cut this cell. */
export function mayBeCut(text: string | null | undefined): boolean {
  return typeof text === "string" && text.length > LONGEST_CELL && text.endsWith("…");
}

/** The start of a cell that is too long for the table, or nothing if it fits. */
export function startOfLong(text: string): string | undefined {
  if (text.length <= LONGEST_SHOWN && text.split("\n").length <= MOST_LINES_SHOWN) return undefined;
  const characters = Array.from(text.slice(0, LONGEST_CELL).replace(/\s+/g, " "));
  return `${characters.slice(0, START_LENGTH).join("")}…`;
}
