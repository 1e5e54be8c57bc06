import { useState } from "preact/hooks";
import { submitting } from "../lib/events";
import { useAction } from "../lib/use-action";
import { Dialog } from "./Dialog";
import { Failure } from "./Notice";

interface Props {
  title: string;
  name: string;
  rename: (name: string) => Promise<unknown>;
  onClose: () => void;
}

export function RenameDialog({ title, name, rename, onClose }: Props) {
  const [text, setText] = useState(name);
  const { busy, problem, run } = useAction();
  return (
    <Dialog title={title} onClose={onClose}>
      <form class="stack" onSubmit={submitting(() => run(() => rename(text.trim()).then(onClose)))}>
        <label class="field">
          Title
          <input
            data-autofocus
            value={text}
            onInput={(event) => setText(event.currentTarget.value)}
          />
        </label>
        <Failure message={problem?.error} />
        <div class="button-row end">
          <button type="submit" class="button primary" disabled={busy || !text.trim()}>
            Save
          </button>
        </div>
      </form>
    </Dialog>
  );
}
