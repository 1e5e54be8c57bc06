import type { Note, ReadOptions } from "../api/types";

/** What the page calls each reading option. */
export const CONTROLS = {
  encoding: "Encoding",
  separator: "Separator",
  header_row: "Header row",
  header_rows: "Rows in the header",
  decimal: "Decimal mark",
  day_first: "Date order",
  missing: "Missing values",
  records: "Path to JSON records",
  keep_total: "Keep totals and footnotes as rows",
  fill_down: "Blank labels",
  unpivot: "Turn years into rows",
  types: "Column types",
  skip_rows: "Choose rows",
  keep_rows: "Choose rows",
} as const;

export type Control = keyof typeof CONTROLS;

function isControl(option: string | undefined): option is Control {
  return option !== undefined && Object.hasOwn(CONTROLS, option);
}

/** A note's text around the name of its control: in place of the option's, or else at the end. */
export function aroundControl({ text, option }: Pick<Note, "text" | "option">) {
  if (!isControl(option)) return null;
  const at = text.lastIndexOf(`Set ${option} `);
  if (at < 0) return { before: `${text} `, control: option, after: "" };
  const start = at + "Set ".length;
  return {
    before: text.slice(0, start),
    control: option,
    after: text.slice(start + option.length),
  };
}

/** For a note that comes as text alone, with no table to open. */
export function withControlNames(text: string): string {
  return text.replace(/(?<=\. Set )(\w+)(?= to [^.]*\.$)/, (option) =>
    isControl(option) ? `“${CONTROLS[option]}” in the reading options` : option,
  );
}

export type RowChoice = "skip" | "keep" | "automatic";

export function choiceOf({ skip_rows, keep_rows }: ReadOptions, line: number): RowChoice {
  if (skip_rows?.includes(line)) return "skip";
  return keep_rows?.includes(line) ? "keep" : "automatic";
}

/** The two lists of lines after a choice. A line is in one of them at most. */
export function withChoice(options: ReadOptions, line: number, choice: RowChoice): ReadOptions {
  function listed(lines: number[] | undefined, isWanted: boolean) {
    const others = (lines ?? []).filter((other) => other !== line);
    const all = isWanted ? [...others, line].sort((a, b) => a - b) : others;
    return all.length > 0 ? all : undefined;
  }
  return {
    skip_rows: listed(options.skip_rows, choice === "skip"),
    keep_rows: listed(options.keep_rows, choice === "keep"),
  };
}
