import { useState } from "preact/hooks";
import { library } from "../api/library";
import { useLoad } from "../lib/use-load";
import { Dialog } from "../widgets/Dialog";
import { Failure, Loading } from "../widgets/Notice";
import { SavedTableCard } from "./SavedTableCard";
import { libraryVersion } from "./version";
import { matches } from "./wording";

const MOST_WITHOUT_SEARCH = 5;

export function LibraryDialog({ onClose }: { onClose: () => void }) {
  const { data, error, loading, reload } = useLoad(String(libraryVersion.value), library.tables);
  const [search, setSearch] = useState("");
  const all = data ?? [];
  const found = all.filter((table) => matches(table, search));
  const groups = [
    { title: "Your tables", tables: found.filter((table) => table.own) },
    { title: "Published by others", tables: found.filter((table) => !table.own) },
  ];

  return (
    <Dialog title="Library" variant="wide" onClose={onClose}>
      <p class="hint">
        These tables are in all your conversations. To add or replace one, choose “Save as table” on
        a result, an upload or a fetched table.
      </p>
      {(all.length > MOST_WITHOUT_SEARCH || search) && (
        <input
          type="search"
          aria-label="Search the library"
          placeholder="Search the library"
          value={search}
          onInput={(event) => setSearch(event.currentTarget.value)}
        />
      )}
      <Failure message={error} retry={reload} />
      {!data && loading && <Loading />}
      {data && found.length === 0 && (
        <p class="hint">{search ? "No table matches." : "Nothing has been saved yet."}</p>
      )}
      {groups
        .filter(({ tables }) => tables.length > 0)
        .map(({ title, tables }) => (
          <section key={title} class="stack">
            <h3 class="eyebrow">{title}</h3>
            <ul class="stack" aria-label={title}>
              {tables.map((table) => (
                <SavedTableCard key={table.id} table={table} />
              ))}
            </ul>
          </section>
        ))}
    </Dialog>
  );
}
