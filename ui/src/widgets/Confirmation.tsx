import { signal } from "@preact/signals";
import { useAction } from "../lib/use-action";
import { Dialog } from "./Dialog";
import { Failure } from "./Notice";

interface Question {
  title: string;
  text: string;
  /** The label of the button that goes ahead. */
  verb: string;
  action: () => Promise<unknown>;
}

const asked = signal<Question | null>(null);

/** Asks before an action that cannot be undone. */
export function confirmFirst(question: Question): void {
  asked.value = question;
}

function close() {
  asked.value = null;
}

export function Confirmation() {
  return asked.value && <ConfirmationDialog {...asked.value} />;
}

function ConfirmationDialog({ title, text, verb, action }: Question) {
  const { busy, problem, run } = useAction();
  return (
    <Dialog title={title} onClose={close}>
      <p>{text}</p>
      <Failure message={problem?.error} />
      <div class="button-row end">
        <button type="button" class="button" data-autofocus onClick={close}>
          Cancel
        </button>
        <button
          type="button"
          class="button danger"
          disabled={busy}
          onClick={() => run(() => action().then(close))}
        >
          {verb}
        </button>
      </div>
    </Dialog>
  );
}
