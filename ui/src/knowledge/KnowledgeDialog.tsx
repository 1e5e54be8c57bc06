import { Pencil, Trash2 } from "lucide-preact";
import { useState } from "preact/hooks";
import { server } from "../api/server";
import type { Entry } from "../api/types";
import { SqlText } from "../editor/SqlText";
import { focusOnMount } from "../lib/events";
import { useAction } from "../lib/use-action";
import { useLoad } from "../lib/use-load";
import { Markdown } from "../markdown/Markdown";
import { Dialog } from "../widgets/Dialog";
import { IconButton } from "../widgets/IconButton";
import { Failure, Loading } from "../widgets/Notice";
import { KnowledgeForm } from "./KnowledgeForm";
import { KIND_ORDER, KINDS } from "./kinds";

export function KnowledgeDialog({ onClose }: { onClose: () => void }) {
  const { data, error, loading, reload } = useLoad("knowledge", server.knowledge);
  const [editing, setEditing] = useState<Entry>();
  const [followsEdit, setFollowsEdit] = useState(false);
  // A deleted entry keeps its place, and can be restored, until the dialog closes.
  const [deleted, setDeleted] = useState<{ entry: Entry; index: number }[]>([]);
  const { busy, problem, run } = useAction();
  const isDeleted = (entry: Entry) => deleted.some((gone) => gone.entry === entry);
  const listed = [...(data ?? [])];
  for (const { entry, index } of deleted.toSorted((first, second) => first.index - second.index)) {
    if (!listed.includes(entry)) listed.splice(index, 0, entry);
  }

  async function remove(entry: Entry) {
    await server.removeKnowledge(entry.id);
    setDeleted((earlier) => [...earlier, { entry, index: listed.indexOf(entry) }]);
    if (editing?.id === entry.id) setEditing(undefined);
  }

  async function restore(entry: Entry) {
    await server.saveKnowledge(entry, false);
    setDeleted((earlier) => earlier.filter((gone) => gone.entry !== entry));
    // Otherwise it is still in the list as that was loaded.
    if (!data?.includes(entry)) reload();
  }

  function onSaved() {
    setFollowsEdit(editing !== undefined);
    setEditing(undefined);
    reload();
  }

  return (
    <Dialog title="Knowledge" variant="wide" onClose={onClose}>
      <p class="hint">
        Tell the model what your data means. It is given the entries that bear on each question. A
        thumbs-up on an answer saves its question and SQL here as an example.
      </p>
      <div class="knowledge">
        <KnowledgeForm
          key={editing?.id}
          editing={editing}
          entries={data ?? []}
          followsEdit={followsEdit && !editing}
          onDone={onSaved}
        />
        <div class="stack">
          <Failure message={error} retry={reload} />
          <Failure message={problem?.error} />
          {!data && loading && <Loading />}
          {data && listed.length === 0 && <p class="hint">Nothing has been added yet.</p>}
          {KIND_ORDER.map((kind) => {
            const entries = listed.filter((entry) => entry.kind === kind);
            if (entries.length === 0) return null;
            return (
              <section key={kind} class="stack">
                <h3 class="eyebrow">{KINDS[kind].plural}</h3>
                <ul class="stack" aria-label={KINDS[kind].plural}>
                  {entries.map((entry) =>
                    isDeleted(entry) ? (
                      <DeletedCard
                        key={`deleted ${entry.id}`}
                        entry={entry}
                        onRestore={() => run(() => restore(entry))}
                      />
                    ) : (
                      <KnowledgeCard
                        key={entry.id}
                        entry={entry}
                        onEdit={() => setEditing(entry)}
                        onDelete={() => {
                          if (!busy) void run(() => remove(entry));
                        }}
                      />
                    ),
                  )}
                </ul>
              </section>
            );
          })}
        </div>
      </div>
    </Dialog>
  );
}

function DeletedCard({ entry, onRestore }: { entry: Entry; onRestore: () => void }) {
  return (
    <li class="card padded">
      <span>Deleted “{entry.name}”.</span>{" "}
      <button
        ref={focusOnMount}
        type="button"
        class="link-button"
        aria-label={`Restore ${entry.name}`}
        onClick={({ detail: clicks }) => {
          if (clicks < 2) onRestore();
        }}
      >
        Restore
      </button>
    </li>
  );
}

function KnowledgeCard({
  entry,
  onEdit,
  onDelete,
}: {
  entry: Entry;
  onEdit: () => void;
  onDelete: () => void;
}) {
  const { kind, name, text } = entry;
  return (
    <li class="card padded">
      <div class="spread">
        <strong>{name}</strong>
        {entry.from_spec ? (
          <span class="badge">From the spec</span>
        ) : (
          <div class="tools">
            <IconButton icon={Pencil} label={`Edit ${name}`} onClick={onEdit} />
            <IconButton
              icon={Trash2}
              label={`Delete ${name}`}
              onClick={({ detail: clicks }) => {
                if (clicks < 2) onDelete();
              }}
            />
          </div>
        )}
      </div>
      {kind === "example" || kind === "metric" ? <SqlText sql={text} /> : <Markdown text={text} />}
    </li>
  );
}
