import { ChevronFirst, ChevronLast, ChevronLeft, ChevronRight, ListFilter } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import { type PageQuery, toggleSort } from "../api/paging";
import type { Cell, Column, Page } from "../api/types";
import { sameJson } from "../lib/json";
import { TYPING_PAUSE_MS } from "../lib/use-debounced";
import { useLatest } from "../lib/use-latest";
import { IconButton } from "../widgets/IconButton";
import { RowGrid } from "./RowGrid";
import { describeRows } from "./row-count";

const PAGE_SIZES = [10, 25, 100, 500];

interface Props {
  label: string;
  page: Page;
  pageSize: number;
  query: PageQuery;
  onQuery: (query: PageQuery) => void;
  loading: boolean;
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
  marked,
  tools,
}: Props) {
  const [filtering, setFiltering] = useState(false);

  function toggleFilters() {
    setFiltering(!filtering);
    if (filtering) onQuery({ ...query, offset: 0, filters: {} });
  }

  return (
    <div class="data-table" aria-busy={loading}>
      <RowGrid
        label={label}
        page={page}
        sort={query.sort}
        onSort={(column) => onQuery(toggleSort(query, column))}
        marked={marked}
      >
        {filtering && (
          <FilterRow
            columns={page.columns}
            filters={query.filters}
            onChange={(filters) => onQuery({ ...query, offset: 0, filters })}
          />
        )}
      </RowGrid>
      {filtering && (
        <p class="hint filter-help">
          Text matches any part; <code>=text</code> matches exactly. For numbers and dates:{" "}
          <code>&gt;5</code>, <code>&lt;=5</code>, <code>!=5</code>, <code>1..9</code>. Also{" "}
          <code>null</code> and <code>!null</code>.
        </p>
      )}
      <div class="card-bar">
        <span class="row-count" role="status">
          {describeRows(page)}
        </span>
        {page.total > Math.min(pageSize, ...PAGE_SIZES) && (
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
  onChange: (filters: PageQuery["filters"]) => void;
}

function FilterRow({ columns, filters, onChange }: FilterRowProps) {
  // Holds what was typed only until it has been passed on.
  const [typed, setTyped] = useState<PageQuery["filters"] | null>(null);
  const passOn = useLatest((next: PageQuery["filters"]) => {
    if (!sameJson(next, filters)) onChange(next);
    setTyped((latest) => (latest === next ? null : latest));
  });
  useEffect(() => {
    if (!typed) return;
    const timer = setTimeout(() => passOn.current(typed), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed, passOn]);
  const shown = typed ?? filters;

  return (
    <tr class="filter-row">
      {columns.map(({ name }, column) => (
        <td key={column}>
          <input
            aria-label={`Filter ${name}`}
            placeholder="Filter"
            value={shown[column] ?? ""}
            onInput={(event) => setTyped({ ...shown, [column]: event.currentTarget.value })}
          />
        </td>
      ))}
    </tr>
  );
}

function Pager({
  matched,
  size,
  query,
  onQuery,
}: Pick<Props, "query" | "onQuery"> & { matched: number; size: number }) {
  const { offset } = query;
  const lastOffset = Math.max(0, Math.ceil(matched / size) - 1) * size;
  const sizes = [...new Set([...PAGE_SIZES, size])].sort((a, b) => a - b);
  // These stay focusable at either end, so that a keyboard does not lose its place.
  const goTo = (wanted: number) => {
    const target = Math.max(0, Math.min(wanted, lastOffset));
    return {
      "aria-disabled": target === offset,
      onClick: () => onQuery({ ...query, offset: target }),
    };
  };

  return (
    <div class="pager">
      <IconButton icon={ChevronFirst} label="First page" {...goTo(0)} />
      <IconButton icon={ChevronLeft} label="Previous page" {...goTo(offset - size)} />
      <IconButton icon={ChevronRight} label="Next page" {...goTo(offset + size)} />
      <IconButton icon={ChevronLast} label="Last page" {...goTo(lastOffset)} />
      <select
        aria-label="Rows per page"
        value={size}
        onChange={(event) =>
          onQuery({ ...query, offset: 0, limit: Number(event.currentTarget.value) })
        }
      >
        {sizes.map((choice) => (
          <option key={choice} value={choice}>
            {choice} / page
          </option>
        ))}
      </select>
    </div>
  );
}
