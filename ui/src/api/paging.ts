import type { Query } from "./http";

/** Which rows of a table to show. Columns are named by index, as two may share a name. */
export interface PageQuery {
  offset: number;
  /** Left out, the server chooses. */
  limit?: number;
  sort?: { column: number; descending: boolean };
  filters: Record<number, string>;
  /** The server cuts longer cells. */
  longestCell?: number;
}

export type FileFormat = "csv" | "xlsx" | "parquet";

export function firstPage(limit?: number): PageQuery {
  return { offset: 0, limit, filters: {} };
}

/** Cycles a column through ascending, descending and unsorted. */
export function toggleSort(query: PageQuery, column: number): PageQuery {
  const current = query.sort?.column === column ? query.sort : undefined;
  const sort = current?.descending ? undefined : { column, descending: current !== undefined };
  return { ...query, offset: 0, sort };
}

export function activeFilters({ filters }: PageQuery): [string, string][] {
  return Object.entries(filters).filter(([, text]) => text.trim() !== "");
}

/** The sort and the filters, which a download also takes. */
export function viewParameters(query: PageQuery): Query {
  const active = activeFilters(query);
  return {
    sort: query.sort?.column,
    descending: query.sort?.descending || undefined,
    filters: active.length > 0 ? JSON.stringify(Object.fromEntries(active)) : undefined,
  };
}

export function pageParameters(query: PageQuery): Query {
  const { offset, limit, longestCell } = query;
  return { offset, limit, ...viewParameters(query), longest_cell: longestCell };
}
