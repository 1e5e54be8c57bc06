import { Plus } from "lucide-preact";
import { useState } from "preact/hooks";
import type { SourceSetup } from "../api/types";
import { submitting } from "../lib/events";
import { useAction } from "../lib/use-action";
import { useLoad } from "../lib/use-load";
import { confirmFirst } from "../widgets/Confirmation";
import { Failure, Loading, Notice } from "../widgets/Notice";
import { announce } from "../widgets/notifications";
import { setupApi } from "./api";
import { MoveSource, NewSource } from "./SourceForms";
import { TablePicker } from "./TablePicker";
import { setupVersion } from "./version";

interface Props {
  /** One that the person has entered elsewhere, or nothing. */
  address: string;
  onDone: () => void;
}

export function Connections({ address, onDone }: Props) {
  const setup = useLoad(String(setupVersion.value), setupApi.read);
  const [adding, setAdding] = useState(address !== "");
  if (!setup.data) {
    return setup.loading ? <Loading /> : <Failure message={setup.error} retry={setup.reload} />;
  }
  const { sources, fixed_sources } = setup.data;
  const hasNone = sources.length === 0;
  return (
    <div class="stack">
      {adding || hasNone ? (
        <NewSource
          address={address}
          onAdded={onDone}
          onCancel={hasNone ? onDone : () => setAdding(false)}
        />
      ) : (
        <>
          <ul class="stack" aria-label="Connected sources">
            {sources.map((source) => (
              <SourceCard key={source.name} source={source} />
            ))}
          </ul>
          <button type="button" class="button" onClick={() => setAdding(true)}>
            <Plus />
            Add a database or a bucket
          </button>
        </>
      )}
      {fixed_sources.length > 0 && (
        <p class="hint">Fixed by the server’s command line or spec: {fixed_sources.join(", ")}.</p>
      )}
    </div>
  );
}

function tableCount({ tables, chosen, is_opening, error }: SourceSetup): string {
  if (is_opening) return "Connecting…";
  if (error) return "Not connected";
  const all = `${tables.length} ${tables.length === 1 ? "table" : "tables"}`;
  return chosen ? `${tables.filter((name) => chosen.includes(name)).length} of ${all}` : all;
}

function SourceCard({ source }: { source: SourceSetup }) {
  const [editing, setEditing] = useState<"tables" | "address" | null>(null);
  const refreshing = useAction();
  const stopEditing = () => setEditing(null);

  async function refresh() {
    await setupApi.refreshSource(source.name);
    announce(`${source.name} is up to date.`);
  }

  function remove() {
    confirmFirst({
      title: `Remove ${source.name}?`,
      text: "Its tables go for everyone, and dashboards and reports that read them can no longer be refreshed. The server forgets its address and keys. The data itself is not touched.",
      verb: "Remove",
      action: () => setupApi.removeSource(source.name),
    });
  }

  return (
    <li class="card setup-source" aria-label={source.name}>
      <div class="spread">
        <h3>{source.name}</h3>
        <span class="hint">{refreshing.busy ? "Connecting…" : tableCount(source)}</span>
      </div>
      <p class="hint">
        {source.address}
        {source.endpoint && ` at ${source.endpoint}`}
      </p>
      <Failure message={source.error ?? refreshing.problem?.error} />
      {source.skipped.length > 0 && <Notice tone="warning">{source.skipped.join(" ")}</Notice>}
      {editing === "tables" && <ChooseTables source={source} onDone={stopEditing} />}
      {editing === "address" && <MoveSource source={source} onDone={stopEditing} />}
      {editing === null && (
        <div class="button-row">
          {source.tables.length > 0 && (
            <button type="button" class="button" onClick={() => setEditing("tables")}>
              Choose tables
            </button>
          )}
          <button type="button" class="button" onClick={() => refreshing.run(refresh)}>
            Refresh
          </button>
          <button type="button" class="button" onClick={() => setEditing("address")}>
            Change address
          </button>
          <button type="button" class="button" onClick={remove}>
            Remove
          </button>
        </div>
      )}
    </li>
  );
}

function ChooseTables({ source, onDone }: { source: SourceSetup; onDone: () => void }) {
  const [chosen, setChosen] = useState(source.chosen);
  const { busy, problem, run } = useAction();
  const save = () => setupApi.chooseTables(source.name, chosen).then(onDone);
  return (
    <form class="stack" onSubmit={submitting(() => run(save))}>
      <TablePicker tables={source.tables} chosen={chosen} onChange={setChosen} />
      <Failure message={problem?.error} />
      <div class="button-row end">
        <button type="button" class="button" onClick={onDone}>
          Cancel
        </button>
        <button type="submit" class="button primary" disabled={busy}>
          Save
        </button>
      </div>
    </form>
  );
}
