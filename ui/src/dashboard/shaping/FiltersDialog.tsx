import { useState } from "preact/hooks";
import { submitting } from "../../lib/events";
import { Checkbox } from "../../widgets/Checkbox";
import { Dialog } from "../../widgets/Dialog";
import { Failure } from "../../widgets/Notice";
import { canShare, draftsOf, type FilterChoice, filterChoices } from "./filter-choices";
import { type ShapingProps, useDialogEdit } from "./use-dialog-edit";

/** With more columns than this, they can be searched. */
const MOST_AT_A_GLANCE = 12;

export function FiltersDialog(props: ShapingProps) {
  const { dashboard, pins } = props;
  const [before] = useState(() => filterChoices(pins));
  const [choices, setChoices] = useState(before);
  const [search, setSearch] = useState("");
  const { busy, problem, save, close, verb } = useDialogEdit(props);

  function submit() {
    const filters = choices.flatMap((choice, index) => draftsOf(choice, before[index] ?? choice));
    const removed = choices.flatMap(({ chosen, existing }) => (chosen.length > 0 ? [] : existing));
    return save({ action: "set_filters", filters }, () => {
      for (const { id } of removed) dashboard.change(id, undefined);
    });
  }

  return (
    <Dialog title="Add filters" onClose={close}>
      <form class="stack" onSubmit={submitting(submit)}>
        <p class="hint">
          {choices.length > 0
            ? "Choose the columns that visitors can filter by."
            : "These tiles have no column to filter by."}
        </p>
        {choices.length > MOST_AT_A_GLANCE && (
          <input
            type="search"
            aria-label="Search the columns"
            placeholder="Search the columns"
            value={search}
            onInput={(event) => setSearch(event.currentTarget.value)}
          />
        )}
        <ul class="filter-choices">
          {choices
            .filter(({ name }) => name.toLowerCase().includes(search.trim().toLowerCase()))
            .map((choice) => (
              <ChoiceRow
                key={choice.name}
                choice={choice}
                namesTables={pins.tables.length > 1}
                onChange={(next) => setChoices(choices.map((old) => (old === choice ? next : old)))}
              />
            ))}
        </ul>
        <Failure message={problem?.error} />
        <div class="button-row end">
          <button type="submit" class="button primary" disabled={busy}>
            {verb}
          </button>
        </div>
      </form>
    </Dialog>
  );
}

interface RowProps {
  choice: FilterChoice;
  namesTables: boolean;
  onChange: (choice: FilterChoice) => void;
}

function ChoiceRow({ choice, namesTables, onChange }: RowProps) {
  const { name, members, chosen, separate } = choice;
  const picked = members.filter(({ table }) => chosen.includes(table));
  const isMixed = picked.some((member) => picked[0] && !canShare(picked[0], member));
  const choose = (tables: string[]) => onChange({ ...choice, chosen: tables });
  const tables = members.map(({ table }) => table);
  const lost = members.filter(({ isLost }) => isLost).map(({ table }) => table);
  return (
    <li>
      <div class="spread">
        <Checkbox
          label={name}
          checked={chosen.length > 0}
          onChange={(on) => choose(on ? tables : [])}
        />
        <span class="hint truncate">
          {lost.length > 0 ? `no longer in ${lost.join(", ")}` : namesTables && tables.join(", ")}
        </span>
      </div>
      {chosen.length > 0 && members.length > 1 && (
        <fieldset class="filter-tables" aria-label={`Tables of ${name}`}>
          {tables.map((table) => (
            <Checkbox
              key={table}
              label={`In ${table}`}
              checked={chosen.includes(table)}
              onChange={(on) =>
                choose(on ? [...chosen, table] : chosen.filter((other) => other !== table))
              }
            />
          ))}
          {isMixed && <p class="hint">Its types differ, so each table gets a filter of its own.</p>}
          {picked.length > 1 && !isMixed && (
            <Checkbox
              label="One filter for these tables"
              checked={!separate}
              onChange={(on) => onChange({ ...choice, separate: !on })}
            />
          )}
        </fieldset>
      )}
    </li>
  );
}
