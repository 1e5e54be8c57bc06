import type { ComponentChildren } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { firstPage, type PageQuery } from "../api/paging";
import type { Cell, Page } from "../api/types";
import { useLatest } from "../lib/use-latest";
import { useLoad } from "../lib/use-load";
import { Failure, Loading } from "../widgets/Notice";
import { announce } from "../widgets/notifications";
import { DataTable } from "./DataTable";
import { LONGEST_CELL } from "./long-cells";

export const PAGE_SIZE = 10;
/** A table of up to so many rows shows whole: a month's days, or three years' months. */
const MOST_ROWS_WHOLE = 40;

/** The rows on a page of a table of this size. */
export function pageSizeFor(rows: number | undefined): number {
  return rows !== undefined && rows <= MOST_ROWS_WHOLE ? MOST_ROWS_WHOLE : PAGE_SIZE;
}

interface Props {
  label: string;
  load: (query: PageQuery, signal?: AbortSignal) => Promise<Page>;
  /** The table's size, if it is known, so that a small one shows whole. */
  rows?: number;
  /** When this changes, the same page is loaded again. */
  version?: string;
  /** Cells to bring into view, as they stand unsorted and unfiltered. Each new object does so anew. */
  cited?: Cited;
  tools?: ComponentChildren;
  /** Is told the sort and the filters whenever they change. */
  onQuery?: (query: PageQuery) => void;
  onFormat?: (column: number, page: Page) => void;
}

interface Cited {
  cells: Cell[];
}

interface TableView {
  query: PageQuery;
  /** The citation that `query` was made for. Sorting, filtering or paging ends it. */
  shows?: Cited;
}

export function PagedTable({ label, load, rows, version, cited, tools, onQuery, onFormat }: Props) {
  const box = useRef<HTMLDivElement>(null);
  const [{ query, shows }, setView] = useState<TableView>({ query: firstPage(pageSizeFor(rows)) });
  const { data, error, loading, reload } = useLoad(JSON.stringify([query, version]), (signal) =>
    load({ ...query, longestCell: LONGEST_CELL }, signal),
  );
  const report = useLatest(onQuery);
  useEffect(() => report.current?.(query), [query, report]);

  useLayoutEffect(() => {
    const row = cited?.cells[0]?.row;
    if (row === undefined) return;
    setView(({ query: { limit = PAGE_SIZE } }) => ({
      query: { ...firstPage(limit), offset: row - (row % limit) },
      shows: cited,
    }));
  }, [cited]);

  const marked = shows === cited && !loading && !error ? cited : undefined;
  useEffect(() => {
    const cell = box.current?.querySelector("mark");
    if (!marked || !cell) return;
    box.current?.closest(".card")?.scrollIntoView({ block: "nearest" });
    cell.scrollIntoView({ block: "nearest", inline: "nearest" });
    announce(`Highlighted in the table: ${cell.textContent}`);
  }, [marked]);

  if (!data) return <div>{loading ? <Loading /> : <Failure message={error} retry={reload} />}</div>;
  return (
    <div ref={box}>
      <DataTable
        label={label}
        page={data}
        pageSize={query.limit ?? PAGE_SIZE}
        query={query}
        onQuery={(query) => setView({ query })}
        loading={loading}
        failure={error ? { message: error, retry: reload } : undefined}
        load={load}
        onFormat={onFormat && ((column) => onFormat(column, data))}
        marked={marked?.cells}
        tools={tools}
      />
    </div>
  );
}
