import { Table2 } from "lucide-preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { PivotApi, PivotChoice } from "../api/conversation";
import { activeFilters, firstPage, type PageQuery, toggleSort } from "../api/paging";
import type { Column, Pivot, PivotLayout, PivotMethod } from "../api/types";
import { isNumeric, plural } from "../lib/format";
import { useLoad } from "../lib/use-load";
import { IconButton } from "../widgets/IconButton";
import { Failure, Loading } from "../widgets/Notice";
import { Select } from "../widgets/Select";
import { DownloadMenu } from "./DownloadMenu";
import { LONGEST_CELL } from "./long-cells";
import { Pager } from "./Pager";
import { RowGrid } from "./RowGrid";
import { describeRows } from "./row-count";

const PAGE_SIZE = 100;
const MOST_DOWN = 4;
const LEAVES_ROWS_OUT = /\b(limit|fetch|having|qualify|place_in_ranking)\b/i;
const METHOD_NAMES: Record<PivotMethod, string> = {
  query: "As in the query",
  sum: "Sum",
  mean: "Average",
  median: "Median",
  min: "Lowest",
  max: "Highest",
};

interface Props {
  api: PivotApi;
  /** The result's. */
  columns: Column[];
  /** The query that made it. */
  sql: string | null;
  /** The filters on the result's rows. */
  filters: PageQuery["filters"];
  /** When this changes, the same pivot is loaded again. */
  version: string;
  /** Left out, the server chooses. */
  choice: PivotChoice | undefined;
  onChoice: (choice: PivotChoice) => void;
  onClose: () => void;
}

/** A result as a cross table. The server computes every cell and total from the result's rows. */
export function PivotView({
  api,
  columns,
  sql,
  filters,
  version,
  choice,
  onChoice,
  onClose,
}: Props) {
  const box = useRef<HTMLDivElement>(null);
  const [paging, setPaging] = useState(firstPage(PAGE_SIZE));
  const query = { ...paging, filters };
  const { data, error, loading, reload } = useLoad(
    JSON.stringify([choice, query, version]),
    (signal) => api.page(choice, { ...query, longestCell: LONGEST_CELL }, signal),
  );
  const pivot = error ? undefined : data;
  const shownChoice = choice ?? data?.layout ?? (error ? { down: [0] } : undefined);
  const hasControls = shownChoice !== undefined;
  useEffect(() => {
    if (hasControls) box.current?.querySelector("select")?.focus();
  }, [hasControls]);

  function choose(next: PivotChoice) {
    setPaging(firstPage(paging.limit));
    onChoice(next);
  }

  return (
    <div ref={box} class="data-table pivot" aria-busy={loading}>
      {shownChoice && (
        <Controls columns={columns} choice={shownChoice} settled={data?.layout} onChange={choose} />
      )}
      <Failure message={error} retry={reload} />
      {!data && loading && <Loading />}
      {pivot && (
        <div class={pivot.has_total_column ? "with-total-column" : undefined}>
          <RowGrid
            label="Pivot"
            page={pivot.page}
            sort={paging.sort}
            onSort={(column) => setPaging(toggleSort(paging, column))}
            loadWhole={async (offset, limit, signal) =>
              (await api.page(choice, { ...query, offset, limit }, signal)).page
            }
            blankFrom={pivot.layout.down.length}
            foot={rowOfTotals(pivot)}
          />
        </div>
      )}
      {pivot?.note && <p class="hint filter-help">{pivot.note}</p>}
      {pivot && pivot.totals.length > 0 && LEAVES_ROWS_OUT.test(sql ?? "") && (
        <p class="hint filter-help">The totals cover only the rows that the query kept.</p>
      )}
      <div class="card-bar">
        <span class="row-count" role="status">
          {pivot && describeRows(pivot.page)}
          {pivot && activeFilters(query).length > 0 && (
            <>, under the table's {plural(activeFilters(query).length, "filter")}</>
          )}
        </span>
        {pivot && pivot.page.total > PAGE_SIZE && (
          <Pager
            matched={pivot.page.total}
            size={paging.limit ?? PAGE_SIZE}
            query={paging}
            onQuery={setPaging}
          />
        )}
        <div class="tools">
          <IconButton icon={Table2} label="Back to the rows" onClick={onClose} />
          <DownloadMenu
            label="Download pivot"
            url={(format) => api.exportUrl(format, choice, query)}
          />
        </div>
      </div>
    </div>
  );
}

function rowOfTotals({ layout, totals }: Pivot): (string | null)[] | undefined {
  if (totals.length === 0) return undefined;
  const isPlainTotal = layout.method === "sum" || layout.value === null;
  const blanks = layout.down.slice(1).map(() => null);
  return [isPlainTotal ? "Total" : "Overall", ...blanks, ...totals];
}

interface ControlsProps {
  columns: Column[];
  choice: PivotChoice;
  /** What the server made of the last choice that it took. */
  settled: PivotLayout | undefined;
  onChange: (choice: PivotChoice) => void;
}

function Controls({ columns, choice, settled, onChange }: ControlsProps) {
  const { down, across, value } = choice;
  const all = columns.map(({ name }, index) => [`${index}`, name] as const);
  const numeric = all.filter((_, index) => isNumeric(columns[index]?.type ?? "other"));
  const methods = settled?.value === value ? (settled?.methods ?? []) : [];
  const place = (at: Place, picked: string | null) =>
    onChange(placed(choice, at, picked === null ? null : Number(picked)));
  const unusedCount = columns.length - [...down, across, value].filter(Number.isInteger).length;
  const downCount = Math.min(down.length + Math.sign(unusedCount), MOST_DOWN);

  return (
    <div class="pivot-controls">
      {Array.from({ length: downCount }, (_, level) => (
        <Select
          key={level}
          label={level === 0 ? "Rows" : `Rows, level ${level + 1}`}
          value={down[level]?.toString()}
          options={all}
          none={level === 0 ? undefined : "None"}
          onChange={(picked) => place(level, picked)}
        />
      ))}
      <Select
        label="Columns"
        value={across?.toString()}
        options={all}
        none="None"
        onChange={(picked) => place("across", picked)}
      />
      <Select
        label="Values"
        value={value?.toString()}
        options={numeric}
        none="Count of rows"
        onChange={(picked) => place("value", picked)}
      />
      {methods.length > 0 && (
        <Select
          label="Combine by"
          value={choice.method ?? settled?.method}
          options={methods.map((method) => [method, METHOD_NAMES[method]] as const)}
          onChange={(method) => onChange({ ...choice, method: method ?? undefined })}
        />
      )}
    </div>
  );
}

/** A level of the rows, or one of the two other places. */
type Place = number | "across" | "value";

/** A column that is put in a new place leaves its old one, and swaps with a group that was there. */
function placed(choice: PivotChoice, at: Place, column: number | null): PivotChoice {
  const displaced = (typeof at === "number" ? choice.down[at] : choice[at]) ?? null;
  const swapped = (held: number | null | undefined) => {
    if (held !== column || column === null) return held ?? null;
    return at === "value" ? null : displaced;
  };
  const levels = choice.down.map(swapped);
  if (typeof at === "number") levels[at] = column;
  const down = levels.filter((level) => level !== null);
  const keptValue = choice.value === column ? null : choice.value;
  const value = at === "value" ? column : keptValue;
  return {
    down: down.length > 0 ? down : choice.down,
    across: at === "across" ? column : swapped(choice.across),
    value,
    method: value === choice.value ? choice.method : undefined,
  };
}
