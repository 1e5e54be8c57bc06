import type { Dependents, SavedTableInfo } from "../api/types";
import { plural } from "../lib/format";

export interface Consequence {
  text: string;
  names: string[];
}

/** What removing a saved table does to each kind of thing that depends on it. */
export function consequences({
  tables,
  dashboards,
  conversations,
  others,
}: Dependents): Consequence[] {
  const named = [
    { text: "These saved queries stop working:", names: tables },
    { text: "These dashboards lose the views that show it:", names: dashboards },
    {
      text: "These conversations keep their results, but cannot query it again:",
      names: conversations,
    },
  ];
  const found = named.filter(({ names }) => names.length > 0);
  if (others > 0) {
    found.push({ text: `Other people use it in ${plural(others, "place")}.`, names: [] });
  }
  return found;
}

export function factsOf({ keep, rows, columns, problem }: SavedTableInfo): string[] {
  const facts = [keep === "query" ? "Query" : "Snapshot"];
  if (rows !== null) facts.push(plural(rows, "row"));
  if (problem === null) facts.push(plural(columns.length, "column"));
  return facts;
}

export function matches(table: SavedTableInfo, search: string): boolean {
  const texts = [table.name, table.description, ...table.former_names];
  return texts.some((text) => text.toLowerCase().includes(search.trim().toLowerCase()));
}
