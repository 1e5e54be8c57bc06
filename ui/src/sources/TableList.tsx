import { useState } from "preact/hooks";
import type { Tables } from "../api/types";
import { formatCount } from "../lib/format";
import type { Loaded } from "../lib/use-load";
import { Failure, Loading } from "../widgets/Notice";
import { TableCard } from "./TableCard";

const MOST_OPEN = 2;
const MOST_WITHOUT_SEARCH = 8;
const MOST_LISTED = 100;

export function TableList({
  tables: { data, error, loading, reload },
}: {
  tables: Loaded<Tables>;
}) {
  const [search, setSearch] = useState("");
  const all = data?.tables ?? [];
  const matches = ({ name }: { name: string }) =>
    name.toLowerCase().includes(search.trim().toLowerCase());
  const found = all
    .filter((table) => matches(table) || table.columns.some(matches))
    // What the person added comes first, where they look for it.
    .sort((a, b) => Number(b.own) - Number(a.own) || Number(b.listed) - Number(a.listed));

  return (
    <section class="stack">
      <h3 class="eyebrow">Tables</h3>
      {(all.length > MOST_WITHOUT_SEARCH || search) && (
        <input
          type="search"
          aria-label="Search tables and columns"
          placeholder="Search tables and columns"
          value={search}
          onInput={(event) => setSearch(event.currentTarget.value)}
        />
      )}
      <Failure message={error} retry={reload} />
      {!data && loading && <Loading />}
      {data && found.length === 0 && (
        <p class="hint">{search ? "No table matches." : "No tables yet."}</p>
      )}
      <ul class="stack" aria-label="Tables">
        {found.slice(0, MOST_LISTED).map((table) => (
          <TableCard key={table.name} table={table} defaultOpen={all.length <= MOST_OPEN} />
        ))}
      </ul>
      {found.length > MOST_LISTED && (
        <p class="hint">{formatCount(found.length - MOST_LISTED)} more. Search to find them.</p>
      )}
    </section>
  );
}
