import { Columns3 } from "lucide-preact";
import { useState } from "preact/hooks";
import type { TableView } from "../api/types";
import { submitting } from "../lib/events";
import { plural } from "../lib/format";
import { useAction } from "../lib/use-action";
import { Checkbox } from "../widgets/Checkbox";
import { Dialog } from "../widgets/Dialog";
import { IconButton } from "../widgets/IconButton";
import { Failure } from "../widgets/Notice";
import type { Report } from "./report";

const MOST_ROWS = 200;

interface Props {
  report: Report;
  id: number;
  table: TableView;
}

export function TableOptions(props: Props) {
  const [open, setOpen] = useState(false);
  return (
    <>
      <IconButton icon={Columns3} label="Rows and columns" onClick={() => setOpen(true)} />
      {open && <OptionsDialog {...props} onClose={() => setOpen(false)} />}
    </>
  );
}

function OptionsDialog({ report, id, table, onClose }: Props & { onClose: () => void }) {
  const [rows, setRows] = useState(String(Math.max(table.rows.length, 1)));
  const [columns, setColumns] = useState(() =>
    table.columns.flatMap(({ position }) => table.all_columns[position] ?? []),
  );
  const { busy, problem, run } = useAction();

  async function apply() {
    // "All of them" should hold for the rows that a refresh adds too.
    const count = Number(rows) >= table.total_rows ? MOST_ROWS : Number(rows);
    await report.send({ action: "show", block: id, rows: count, columns });
    onClose();
  }

  return (
    <Dialog title="Rows and columns" onClose={onClose}>
      <form class="stack" onSubmit={submitting(() => busy || run(apply))}>
        <label class="field">
          Rows to show, of {plural(table.total_rows, "row")}
          <input
            type="number"
            required
            min={1}
            max={MOST_ROWS}
            data-autofocus
            value={rows}
            onInput={(event) => setRows(event.currentTarget.value)}
          />
        </label>
        <fieldset class="report-choices">
          <legend>Columns to show, up to 10</legend>
          {table.all_columns.map((name) => (
            <Checkbox
              key={name}
              label={name}
              checked={columns.includes(name)}
              onChange={(checked) =>
                setColumns(checked ? [...columns, name] : columns.filter((other) => other !== name))
              }
            />
          ))}
        </fieldset>
        <Failure message={problem?.error} />
        <div class="button-row end">
          <button type="submit" class="button primary" aria-disabled={busy}>
            Apply
          </button>
        </div>
      </form>
    </Dialog>
  );
}
