import { signal } from "@preact/signals";
import { useAction } from "../lib/use-action";
import { ConfirmButtons } from "./ConfirmButtons";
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
      <ConfirmButtons
        verb={verb}
        disabled={busy}
        onCancel={close}
        onConfirm={() => run(() => action().then(close))}
      />
    </Dialog>
  );
}
