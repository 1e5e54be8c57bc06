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
  reports,
  others,
}: Dependents): Consequence[] {
  const named = [
    { text: "These saved queries stop working:", names: tables },
    { text: "These dashboards lose the views that show it:", names: dashboards },
    { text: "These reports keep their rows, but cannot refresh them:", names: reports },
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

const REPLACING =
  "Your library has a table of this name. If you replace it, whatever reads it gets the new rows.";

/** The server makes a name from what is typed, so the table may not be found. Nor may the list have loaded. */
export function replacingWarning(
  typedName: string,
  tables: Pick<SavedTableInfo, "name" | "own" | "published">[] = [],
): string {
  const replaced = tables.find(({ own, name }) => own && name === typedName.trim().toLowerCase());
  if (!replaced) return `${REPLACING} If it is published, everyone will see them.`;
  return replaced.published
    ? `${REPLACING} It is published, so everyone will see them.`
    : REPLACING;
}
