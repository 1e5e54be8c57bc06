import { Eye, EyeOff, Pencil, Trash2 } from "lucide-preact";
import { useState } from "preact/hooks";
import { library, type SavedTableChange } from "../api/library";
import type { SavedTableInfo } from "../api/types";
import { useWorkspace } from "../app/workspace";
import { SqlText } from "../editor/SqlText";
import { submitting } from "../lib/events";
import { useAction } from "../lib/use-action";
import { confirmFirst } from "../widgets/Confirmation";
import { Dialog } from "../widgets/Dialog";
import { IconButton } from "../widgets/IconButton";
import { Failure, Notice } from "../widgets/Notice";
import { Time } from "../widgets/Time";
import { NamingFields } from "./NamingFields";
import { RemoveDialog } from "./RemoveDialog";
import { changingLibrary } from "./version";
import { factsOf } from "./wording";

interface Props {
  table: SavedTableInfo;
}

function change({ id }: SavedTableInfo, fields: SavedTableChange): Promise<void> {
  return changingLibrary(library.change(id, fields));
}

export function SavedTableCard({ table }: Props) {
  const [dialog, setDialog] = useState<"edit" | "remove" | null>(null);
  const { problem, run } = useAction();
  const { name, hidden, made_from, former_names } = table;
  const close = () => setDialog(null);

  return (
    <li class="card padded saved-table" aria-label={name}>
      <div class="spread">
        <p class="saved-title">
          <strong>{name}</strong>
          {table.own && table.published && <span class="badge">Published</span>}
          {hidden && <span class="badge">Hidden from the model</span>}
        </p>
        {table.own && (
          <div class="tools">
            <PublishButton table={table} />
            <IconButton
              icon={hidden ? EyeOff : Eye}
              label={`Hide ${name} from the model`}
              aria-pressed={hidden}
              onClick={() => run(() => change(table, { hidden: !hidden }))}
            />
            <IconButton icon={Pencil} label={`Edit ${name}`} onClick={() => setDialog("edit")} />
            <IconButton
              icon={Trash2}
              label={`Remove ${name}`}
              onClick={() => setDialog("remove")}
            />
          </div>
        )}
      </div>
      {table.description && <p dir="auto">{table.description}</p>}
      <p class="hint">
        {factsOf(table).join(" · ")} · saved <Time at={table.saved_at} />
        {!table.own && ` by ${table.owner || "the operator"}`}
        {made_from.length > 0 && ` · from ${made_from.join(", ")}`}
        {former_names.length > 0 && ` · also answers to ${former_names.join(", ")}`}
      </p>
      {table.sql !== null && <SqlText sql={table.sql} />}
      {table.problem && <Notice tone="warning">This table cannot be read. {table.problem}</Notice>}
      <Failure message={problem?.error} />
      {dialog === "edit" && <EditDialog table={table} onClose={close} />}
      {dialog === "remove" && <RemoveDialog table={table} onClose={close} />}
    </li>
  );
}

/** Without sign-in there is nobody else to publish to. */
function PublishButton({ table }: Props) {
  const { session } = useWorkspace();
  const { name, published } = table;
  if (session.sign_in === "none" && !published) return null;

  const verb = published ? "Unpublish" : "Publish";
  const text = published
    ? `Other people's queries and dashboards will no longer be able to read “${name}”.`
    : `Everyone who can sign in will be able to read every row of “${name}”.`;
  const action = () => change(table, { published: !published });
  return (
    <button
      type="button"
      class="button quiet"
      aria-label={`${verb} ${name}`}
      onClick={() => confirmFirst({ title: `${verb} this table?`, text, verb, action })}
    >
      {verb}
    </button>
  );
}

function EditDialog({ table, onClose }: Props & { onClose: () => void }) {
  const [naming, setNaming] = useState({ name: table.name, description: table.description });
  const { busy, problem, run } = useAction();
  return (
    <Dialog title={`Edit ${table.name}`} onClose={onClose}>
      <form
        class="stack"
        onSubmit={submitting(() => run(() => change(table, naming).then(onClose)))}
      >
        <NamingFields naming={naming} onChange={setNaming} />
        {naming.name !== table.name && (
          <p class="hint">Queries and dashboards that use “{table.name}” keep working.</p>
        )}
        <Failure message={problem?.error} />
        <div class="button-row end">
          <button type="submit" class="button primary" disabled={busy}>
            Save
          </button>
        </div>
      </form>
    </Dialog>
  );
}
