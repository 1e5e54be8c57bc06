import { ListFilter } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { activeFilters, type PageQuery, toggleSort } from "../api/paging";
import type { Cell, Column, Page } from "../api/types";
import { sameJson } from "../lib/json";
import { TYPING_PAUSE_MS } from "../lib/use-debounced";
import { useLatest } from "../lib/use-latest";
import { IconButton } from "../widgets/IconButton";
import { Failure } from "../widgets/Notice";
import { PAGE_SIZES, Pager } from "./Pager";
import { isShare, withPercentSigns } from "./percent-filters";
import { RowGrid } from "./RowGrid";
import { describeRows } from "./row-count";

interface Props {
  label: string;
  page: Page;
  pageSize: number;
  query: PageQuery;
  onQuery: (query: PageQuery) => void;
  loading: boolean;
  /** Why `query` gave no page. The rows of the last one are then not shown. */
  failure?: { message: string; retry: () => void };
  /** Fetches whole cells. It is needed if the page was asked for with `longestCell`. */
  load?: (query: PageQuery, signal?: AbortSignal) => Promise<Page>;
  onFormat?: (column: number) => void;
  marked?: Cell[];
  /** Further buttons for the footer. */
  tools?: ComponentChildren;
}

/** A table whose paging, sorting and filtering are done by the server. */
export function DataTable({
  label,
  page,
  pageSize,
  query,
  onQuery,
  loading,
  failure,
  load,
  onFormat,
  marked,
  tools,
}: Props) {
  const hasFilters = activeFilters(query).length > 0;
  const [opened, setOpened] = useState(hasFilters);
  const [takesFocus, setTakesFocus] = useState(false);
  const filtering = opened || hasFilters;
  // A size that the person chose keeps its control, so that it can be changed back.
  const maySplit = page.total > Math.min(...PAGE_SIZES) && PAGE_SIZES.includes(pageSize);
  const isPaged = page.total > pageSize || maySplit;

  function toggleFilters() {
    setOpened(!filtering);
    setTakesFocus(!filtering);
    if (filtering) onQuery({ ...query, offset: 0, filters: {} });
  }

  function changeFilters(filters: PageQuery["filters"]) {
    // Emptying the last filter must not take away the field that has the focus.
    setOpened(true);
    onQuery({ ...query, offset: 0, filters });
  }

  return (
    <div class={isPaged ? "data-table" : "data-table whole"} aria-busy={loading}>
      <RowGrid
        label={label}
        page={failure ? { ...page, rows: [] } : page}
        sort={query.sort}
        onSort={(column) => onQuery(toggleSort(query, column))}
        onFormat={onFormat}
        loadWhole={
          load &&
          ((offset, limit, signal) =>
            load({ ...query, offset, limit, longestCell: undefined }, signal))
        }
        marked={marked}
      >
        {filtering && (
          <FilterRow
            columns={page.columns}
            filters={query.filters}
            takesFocus={takesFocus}
            onChange={changeFilters}
          />
        )}
      </RowGrid>
      <Failure {...failure} />
      {filtering && (
        <p class="hint filter-help">
          Text matches any part, and <code>=North</code> or <code>!=North</code> the whole. Compare
          with <code>&gt;5</code>, <code>&lt;=12%</code>, <code>1..9</code>,{" "}
          <code>&gt;2024-03</code> or <code>&gt;10:00</code>. Also <code>null</code> and{" "}
          <code>!null</code>.
        </p>
      )}
      <div class="card-bar">
        <span class="row-count" role="status">
          {!failure && describeRows(page)}
        </span>
        {isPaged && !failure && (
          <Pager matched={page.matched} size={pageSize} query={query} onQuery={onQuery} />
        )}
        <div class="tools">
          <IconButton
            icon={ListFilter}
            label="Filter rows"
            aria-pressed={filtering}
            onClick={toggleFilters}
          />
          {tools}
        </div>
      </div>
    </div>
  );
}

interface FilterRowProps {
  columns: Column[];
  filters: PageQuery["filters"];
  /** The button that opens the row comes after the whole table in the order of the keyboard. */
  takesFocus: boolean;
  onChange: (filters: PageQuery["filters"]) => void;
}

function FilterRow({ columns, filters, takesFocus, onChange }: FilterRowProps) {
  const row = useRef<HTMLTableRowElement>(null);
  useLayoutEffect(() => {
    if (takesFocus) row.current?.querySelector("input")?.focus();
  }, [takesFocus]);
  // Holds what was typed only until it has been passed on.
  const [typed, setTyped] = useState<PageQuery["filters"] | null>(null);
  // The fields keep the person's spelling for as long as it is what the table is filtered by.
  const [passed, setPassed] = useState({ asTyped: filters, asMeant: filters });
  const passOn = useLatest((next: PageQuery["filters"]) => {
    const asMeant = withPercentSigns(next, columns);
    if (!sameJson(asMeant, filters)) onChange(asMeant);
    setPassed({ asTyped: next, asMeant });
    setTyped((latest) => (latest === next ? null : latest));
  });
  useEffect(() => {
    if (!typed) return;
    const timer = setTimeout(() => passOn.current(typed), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed, passOn]);
  const shown = typed ?? (sameJson(passed.asMeant, filters) ? passed.asTyped : filters);

  return (
    <tr ref={row} class="filter-row">
      {columns.map(({ name }, column) => (
        <td key={column}>
          <input
            aria-label={`Filter ${name}`}
            placeholder={isShare(columns[column]) ? "In %" : "Filter"}
            value={shown[column] ?? ""}
            onInput={(event) => setTyped({ ...shown, [column]: event.currentTarget.value })}
          />
        </td>
      ))}
    </tr>
  );
}
