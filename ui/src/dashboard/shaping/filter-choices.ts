// The filters dialog's rows: one for each name of a column, with the tables that have it.
import type { FilterColumn, FilterDraft, Kind, PinnedFilter, Pins } from "../../api/types";
import { isNumeric } from "../../lib/format";

/** A column of a table, standing for that of all the table's versions. */
export interface Member extends FilterColumn {
  kind: Kind | null;
  /** Whether a filter drives it although the table has lost it. */
  isLost: boolean;
}

export interface FilterChoice {
  name: string;
  members: Member[];
  /** The tables that are filtered. */
  chosen: string[];
  /** Whether each of them has a filter of its own. */
  separate: boolean;
  /** The filters that it began with. */
  existing: PinnedFilter[];
}

function family(kind: Kind): string {
  return isNumeric(kind) ? "number" : kind === "timestamp" ? "date" : kind;
}

export function canShare(first: Member, second: Member): boolean {
  return !first.kind || !second.kind || family(first.kind) === family(second.kind);
}

export function filterChoices({ tables, controls }: Pins): FilterChoice[] {
  const rootOf = (table: string) => tables.find(({ name }) => name === table)?.version_of ?? table;
  const choices = new Map<string, FilterChoice>();

  function add(name: string, member: Member): [FilterChoice, Member] {
    const key = name.toLowerCase();
    const choice = choices.get(key) ?? {
      name,
      members: [],
      chosen: [],
      separate: false,
      existing: [],
    };
    choices.set(key, choice);
    const version = choice.members.find(
      (other) => rootOf(other.table) === rootOf(member.table) && canShare(other, member),
    );
    if (!version) choice.members.push(member);
    return [choice, version ?? member];
  }

  const all = tables.flatMap(({ name: table, columns }) =>
    columns.map(({ name, kind }) => ({ table, column: name, kind, isLost: false })),
  );
  const isSame = (first: FilterColumn, second: FilterColumn) =>
    first.table === second.table && first.column === second.column;
  // A filter that was made over HTTP may drive columns of different names.
  const rowOf = (column: FilterColumn) =>
    controls.find(({ columns }) => columns.some((other) => isSame(other, column)))?.columns[0]
      ?.column;
  for (const member of all) add(rowOf(member) ?? member.column, member);

  for (const filter of controls) {
    for (const column of filter.columns) {
      const member = all.find((other) => isSame(other, column));
      const [choice, { table }] = add(
        rowOf(column) ?? "",
        member ?? { ...column, kind: null, isLost: true },
      );
      if (!choice.chosen.includes(table)) choice.chosen.push(table);
      if (!choice.existing.includes(filter)) choice.existing.push(filter);
      choice.separate = choice.existing.length > 1;
    }
  }
  return [...choices.values()];
}

/** A row that was not touched keeps its filters exactly. The server finds the ids of the others. */
export function draftsOf(choice: FilterChoice, before: FilterChoice): FilterDraft[] {
  if (choice === before) return choice.existing;
  const members = choice.members.filter(({ table }) => choice.chosen.includes(table));
  const [first] = members;
  if (!first) return [];
  const isSplit = choice.separate || members.some((member) => !canShare(first, member));
  const groups = isSplit ? members.map((member) => [member]) : [members];
  const label = groups.length === 1 ? (choice.existing[0]?.label ?? null) : null;
  return groups.map((group) => ({
    id: null,
    label,
    columns: group.map(({ table, column }) => ({ table, column })),
  }));
}
