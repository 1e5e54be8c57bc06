import { useState } from "preact/hooks";
import { focusOnMount } from "../lib/events";
import { Checkbox } from "../widgets/Checkbox";

const MOST_WITHOUT_SEARCH = 12;

interface Props {
  tables: string[];
  /** Null for all of them, also those that are made later. */
  chosen: string[] | null;
  onChange: (chosen: string[] | null) => void;
}

export function TablePicker({ tables, chosen, onChange }: Props) {
  const [search, setSearch] = useState("");
  const ticked = new Set(chosen ?? tables);
  const found = tables.filter((name) => name.toLowerCase().includes(search.toLowerCase()));

  function tick(name: string, isTicked: boolean) {
    if (isTicked) ticked.add(name);
    else ticked.delete(name);
    onChange([...ticked]);
  }

  return (
    <fieldset class="table-picker" tabIndex={-1} ref={focusOnMount}>
      <legend>Tables</legend>
      <Checkbox
        label="All tables, also those that are made later"
        checked={chosen === null}
        onChange={(isAll) => onChange(isAll ? null : [])}
      />
      {tables.length > MOST_WITHOUT_SEARCH && (
        <input
          type="search"
          aria-label="Find a table"
          placeholder="Find a table"
          value={search}
          onInput={(event) => setSearch(event.currentTarget.value)}
        />
      )}
      <div class="table-picker-list">
        {found.map((name) => (
          <Checkbox
            key={name}
            label={name}
            checked={ticked.has(name)}
            onChange={(isTicked) => tick(name, isTicked)}
          />
        ))}
        {found.length === 0 && <p class="hint">There is no such table.</p>}
      </div>
    </fieldset>
  );
}
