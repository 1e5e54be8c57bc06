import type { PageQuery } from "../api/paging";
import type { Content, JsonValue, Tile } from "../api/types";
import { formatValue } from "../lib/format";
import { isObject, sameJson } from "../lib/json";
import { DataTable } from "../results/DataTable";
import type { Dashboard } from "./use-dashboard";

interface Props {
  dashboard: Dashboard;
  tile: Tile;
  content: Extract<Content, { kind: "table" }>;
  query: PageQuery;
  onQuery: (query: PageQuery) => void;
  loading: boolean;
  failure: { message: string; retry: () => void } | undefined;
}

/** The row filter is in the dashboard's state, by the columns' names, so that links and downloads have it. */
export function TileTable({ dashboard, tile, content, query, onQuery, loading, failure }: Props) {
  const { page, page_size } = content;
  const key = tile.row_filter;
  const names = page.columns.map(({ name }) => name);
  const filters = key ? byPosition(dashboard.draft[key], names) : query.filters;

  function change(next: PageQuery) {
    if (!key) onQuery(next);
    else if (sameJson(next.filters, filters)) onQuery({ ...next, filters: {} });
    else dashboard.changeNow(key, byName(next.filters, names));
  }

  async function loadPage(wanted: PageQuery, signal?: AbortSignal) {
    const ownFilters = { ...wanted, filters: query.filters };
    const loaded = await dashboard.api.view(tile.id, dashboard.state, ownFilters, signal);
    if (loaded.kind !== "table") throw new Error("This view is no longer a table.");
    return loaded.page;
  }

  return (
    <DataTable
      label={tile.title ?? "Table"}
      page={page}
      pageSize={query.limit ?? page_size}
      query={{ ...query, filters }}
      onQuery={change}
      loading={loading}
      failure={failure}
      load={loadPage}
    />
  );
}

/** A link may hold a row filter that is refused, and then there is no table to clear it in. */
export function ClearRowFilter({ dashboard, tile }: Pick<Props, "dashboard" | "tile">) {
  const key = tile.row_filter;
  if (!key || dashboard.draft[key] === undefined) return null;
  return (
    <p class="tile-text">
      <button type="button" class="button" onClick={() => dashboard.changeNow(key, undefined)}>
        Clear the row filter
      </button>
    </p>
  );
}

function byPosition(conditions: JsonValue | undefined, names: string[]): PageQuery["filters"] {
  const written = Object.entries(isObject(conditions) ? conditions : {});
  const known = written.filter(([name]) => names.includes(name));
  return Object.fromEntries(known.map(([name, text]) => [names.indexOf(name), formatValue(text)]));
}

function byName(filters: PageQuery["filters"], names: string[]): JsonValue | undefined {
  const written = Object.entries(filters).filter(([, text]) => text !== "");
  if (written.length === 0) return undefined;
  return Object.fromEntries(written.map(([position, text]) => [names[Number(position)], text]));
}
