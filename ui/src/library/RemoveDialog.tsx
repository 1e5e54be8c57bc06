import { library } from "../api/library";
import type { SavedTableInfo } from "../api/types";
import { useAction } from "../lib/use-action";
import { useLoad } from "../lib/use-load";
import { ConfirmButtons } from "../widgets/ConfirmButtons";
import { Dialog } from "../widgets/Dialog";
import { Failure, Loading } from "../widgets/Notice";
import { changingLibrary } from "./version";
import { consequences } from "./wording";

export function RemoveDialog({ table, onClose }: { table: SavedTableInfo; onClose: () => void }) {
  const { data, error, loading, reload } = useLoad(table.id, (signal) =>
    library.dependents(table.id, signal),
  );
  const { busy, problem, run } = useAction();
  const found = data ? consequences(data) : [];

  return (
    <Dialog title="Remove this table?" onClose={onClose}>
      <p>“{table.name}” will be deleted for good.</p>
      {!data && loading && <Loading>Looking for what depends on it…</Loading>}
      <Failure message={error} retry={reload} />
      {data && found.length === 0 && <p>Nothing depends on it.</p>}
      {found.map(({ text, names }) => (
        <div key={text} class="dependents">
          <p>{text}</p>
          {names.length > 0 && (
            <ul>
              {[...new Set(names)].map((name) => (
                <li key={name} dir="auto">
                  {name}
                </li>
              ))}
            </ul>
          )}
        </div>
      ))}
      <Failure message={problem?.error} />
      <ConfirmButtons
        verb="Remove"
        disabled={busy || !data}
        onCancel={onClose}
        onConfirm={() => run(() => changingLibrary(library.remove(table.id)).then(onClose))}
      />
    </Dialog>
  );
}
