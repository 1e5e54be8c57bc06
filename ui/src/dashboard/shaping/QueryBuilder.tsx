import { useLayoutEffect, useState } from "preact/hooks";
import type { DraftLook, TableOutline } from "../../api/types";
import { isNumeric } from "../../lib/format";
import { useLatest } from "../../lib/use-latest";
import { Select } from "../../widgets/Select";

const SUMMARIES = {
  rows: { label: "Number of rows", call: "COUNT(" },
  total: { label: "Total", call: "SUM(" },
  average: { label: "Average", call: "AVG(" },
  median: { label: "Median", call: "MEDIAN(" },
  lowest: { label: "Lowest", call: "MIN(" },
  highest: { label: "Highest", call: "MAX(" },
  different: { label: "Different values", call: "COUNT(DISTINCT " },
};
type Summary = keyof typeof SUMMARIES;

function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

interface Props {
  tables: TableOutline[];
  look: DraftLook["kind"];
  onQuery: (sql: string) => void;
}

/** Writes the query of a new tile from a few choices. */
export function QueryBuilder({ tables, look, onQuery }: Props) {
  const [tableName, setTableName] = useState<string | null>(null);
  const [summary, setSummary] = useState<Summary | null>(look === "table" ? null : "rows");
  const [measureName, setMeasureName] = useState<string | null>(null);
  const [groupName, setGroupName] = useState<string | null>(null);

  const table = tables.find(({ name }) => name === tableName) ?? tables[0];
  const columns = table?.columns ?? [];
  const measures = columns.filter(
    ({ kind }) => summary === "different" || !kind || isNumeric(kind),
  );
  const measure = measures.find(({ name }) => name === measureName) ?? measures[0];
  const firstGroup =
    look === "chart" ? (columns.find(({ kind }) => kind === "text") ?? columns[0]) : undefined;
  const group =
    look === "figure" ? undefined : (columns.find(({ name }) => name === groupName) ?? firstGroup);

  function write(): string {
    const from = `FROM ${quoted(table?.name ?? "")}`;
    if (!summary) return `SELECT *\n${from}`;
    const value =
      summary === "rows" || !measure
        ? "COUNT(*) AS number_of_rows"
        : `${SUMMARIES[summary].call}${quoted(measure.name)}) AS ${quoted(`${summary}_${measure.name}`)}`;
    if (!group) return `SELECT ${value}\n${from}`;
    const isDate = group.kind === "date" || group.kind === "timestamp";
    const key = isDate
      ? `CAST(DATE_TRUNC('month', ${quoted(group.name)}) AS DATE) AS month`
      : quoted(group.name);
    return `SELECT ${key}, ${value}\n${from}\nGROUP BY 1\nORDER BY ${group.kind === "text" ? "2 DESC" : "1"}`;
  }

  const sql = write();
  const latestOnQuery = useLatest(onQuery);
  useLayoutEffect(() => latestOnQuery.current(sql), [sql, latestOnQuery]);

  const named = (list: { name: string }[]) => list.map(({ name }) => [name, name] as const);
  const summaries = Object.entries(SUMMARIES).map(
    ([key, { label }]) => [key as Summary, label] as const,
  );
  return (
    <div class="field-grid">
      {tables.length > 1 && (
        <Select label="Table" value={table?.name} options={named(tables)} onChange={setTableName} />
      )}
      <Select
        label="Summary"
        value={summary}
        options={summaries}
        none={look === "table" ? "All rows" : undefined}
        onChange={setSummary}
      />
      {summary && summary !== "rows" && (
        <Select
          label="Of"
          value={measure?.name}
          options={named(measures)}
          onChange={setMeasureName}
        />
      )}
      {summary && look !== "figure" && (
        <Select
          label="By"
          value={group?.name}
          options={named(columns)}
          none={look === "chart" ? undefined : "Nothing"}
          onChange={setGroupName}
        />
      )}
    </div>
  );
}
