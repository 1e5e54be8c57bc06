import type { Query } from "./http";

/** Which rows of a table to show. Columns are named by index, as two may share a name. */
export interface PageQuery {
  offset: number;
  /** Left out, the server chooses. */
  limit?: number;
  sort?: { column: number; descending: boolean };
  filters: Record<number, string>;
}

export function firstPage(limit?: number): PageQuery {
  return { offset: 0, limit, filters: {} };
}

/** Cycles a column through ascending, descending and unsorted. */
export function toggleSort(query: PageQuery, column: number): PageQuery {
  const current = query.sort?.column === column ? query.sort : undefined;
  const sort = current?.descending ? undefined : { column, descending: current !== undefined };
  return { ...query, offset: 0, sort };
}

export function pageParameters({ offset, limit, sort, filters }: PageQuery): Query {
  const active = Object.entries(filters).filter(([, text]) => text.trim() !== "");
  return {
    offset,
    limit,
    sort: sort?.column,
    descending: sort?.descending || undefined,
    filters: active.length > 0 ? JSON.stringify(Object.fromEntries(active)) : undefined,
  };
}
