import { Save } from "lucide-preact";
import { useId, useState } from "preact/hooks";
import { CONFLICT, hasStatus } from "../api/http";
import { library, type SaveAs } from "../api/library";
import type { Keep } from "../api/types";
import { submitting } from "../lib/events";
import { useAction } from "../lib/use-action";
import { useLoad } from "../lib/use-load";
import { Dialog } from "../widgets/Dialog";
import { IconButton } from "../widgets/IconButton";
import { Failure, Notice } from "../widgets/Notice";
import { notify } from "../widgets/notifications";
import { NamingFields } from "./NamingFields";
import { changingLibrary } from "./version";
import { replacingWarning } from "./wording";

const KEEPS: { keep: Keep; label: string; about: string }[] = [
  { keep: "snapshot", label: "A snapshot", about: "The rows stay as they are now." },
  { keep: "query", label: "Its query", about: "It runs again each time that the table is read." },
];

interface Props {
  /** The name to suggest. */
  name: string;
  hasQuery?: boolean;
  save: (saveAs: SaveAs) => Promise<unknown>;
}

export function SaveButton(props: Props) {
  const [open, setOpen] = useState(false);
  return (
    <>
      <IconButton icon={Save} label="Save as table" onClick={() => setOpen(true)} />
      {open && <SaveDialog {...props} onClose={() => setOpen(false)} />}
    </>
  );
}

function SaveDialog({ name, hasQuery, save, onClose }: Props & { onClose: () => void }) {
  const [naming, setNaming] = useState({ name, description: "" });
  const [keep, setKeep] = useState<Keep>("snapshot");
  const [takenName, setTakenName] = useState<string | null>(null);
  const { busy, problem, run } = useAction();
  const group = useId();
  const replace = takenName === naming.name;
  const saved = useLoad(takenName, library.tables);

  async function submit() {
    const description = naming.description.trim() || undefined;
    try {
      await changingLibrary(save({ name: naming.name, description, keep, replace }));
    } catch (error) {
      if (replace || !hasStatus(error, CONFLICT)) throw error;
      setTakenName(naming.name);
      return;
    }
    onClose();
    notify({ text: "Saved in your library, for all your conversations." });
  }

  return (
    <Dialog title="Save as table" onClose={onClose}>
      <form class="stack" onSubmit={submitting(() => run(submit))}>
        <NamingFields naming={naming} onChange={setNaming} />
        {hasQuery && (
          <fieldset class="keep-choices">
            <legend>Keep</legend>
            {KEEPS.map((choice) => (
              <label key={choice.keep} class="check">
                <input
                  type="radio"
                  name={group}
                  checked={keep === choice.keep}
                  onChange={() => setKeep(choice.keep)}
                />
                <span>
                  {choice.label} <span class="hint">{choice.about}</span>
                </span>
              </label>
            ))}
          </fieldset>
        )}
        {replace && (
          <div role="alert">
            <Notice tone="warning">
              {replacingWarning(naming.name, saved.loading || saved.error ? undefined : saved.data)}
            </Notice>
          </div>
        )}
        <Failure message={problem?.error} />
        <div class="button-row end">
          <button
            type="submit"
            class={replace ? "button danger" : "button primary"}
            disabled={busy}
          >
            {replace ? "Replace" : "Save"}
          </button>
        </div>
      </form>
    </Dialog>
  );
}
