import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { CONFLICT, hasStatus } from "../api/http";
import { type NewKnowledge, server } from "../api/server";
import type { Entry } from "../api/types";
import { focusOnMount, submitting } from "../lib/events";
import { useAction } from "../lib/use-action";
import { Failure, Notice } from "../widgets/Notice";
import { Select } from "../widgets/Select";
import { KIND_ORDER, KINDS } from "./kinds";

interface Props {
  editing: Entry | undefined;
  /** All that the person has, to show the one that a new name would replace. */
  entries: Entry[];
  /** It takes the place of a form that had the focus. */
  followsEdit: boolean;
  onDone: () => void;
}

export function KnowledgeForm({ editing, entries, followsEdit, onDone }: Props) {
  const [{ kind, name, text }, setEntry] = useState<NewKnowledge>(
    editing ?? { kind: "term", name: "", text: "" },
  );
  const picker = useRef<HTMLInputElement>(null);
  const nameField = useRef<HTMLInputElement>(null);
  const { busy, problem, run } = useAction();
  const [nameIsTaken, setNameIsTaken] = useState(false);
  const wording = KINDS[kind];
  const namesake = entries.find(
    (entry) =>
      !entry.from_spec &&
      entry.kind === kind &&
      entry.name.toLowerCase() === name.trim().toLowerCase(),
  );

  useLayoutEffect(() => {
    if (followsEdit) nameField.current?.focus();
  }, [followsEdit]);

  function change(part: Partial<NewKnowledge>) {
    setEntry((entry) => ({ ...entry, ...part }));
    setNameIsTaken(false);
  }

  async function save(replace: boolean) {
    // The pressed button is disabled meanwhile, which would drop the focus.
    nameField.current?.focus();
    try {
      await server.saveKnowledge({ kind, name: name.trim(), text }, replace, editing?.id);
    } catch (error) {
      if (!hasStatus(error, CONFLICT)) throw error;
      setNameIsTaken(true);
      return;
    }
    change({ name: "", text: "" });
    onDone();
  }

  async function attach(input: HTMLInputElement) {
    const file = input.files?.[0];
    if (file) change({ name: name || file.name.replace(/\.\w+$/, ""), text: await file.text() });
    input.value = "";
  }

  return (
    <form
      class="card padded stack"
      aria-label="Entry"
      onSubmit={submitting(() => run(() => save(false)))}
    >
      <Select
        label="Kind"
        value={kind}
        options={KIND_ORDER.map((kind) => [kind, KINDS[kind].singular])}
        onChange={(kind) => {
          if (kind) change({ kind });
        }}
      />
      <label class="field">
        {wording.name}
        <input
          ref={nameField}
          required
          placeholder={wording.example}
          value={name}
          onInput={(event) => change({ name: event.currentTarget.value })}
        />
      </label>
      <label class="field">
        {wording.text}
        <textarea
          ref={editing && focusOnMount}
          required
          rows={5}
          value={text}
          onInput={(event) => change({ text: event.currentTarget.value })}
        />
      </label>
      <Failure message={problem?.error} />
      {nameIsTaken && (
        <div role="alert">
          <Notice tone="warning">
            “{namesake?.name ?? name.trim()}” is already here
            {namesake ? `: ${namesake.text.slice(0, 200)}` : "."}
            {"\n"}Choose another name, or{" "}
            <button
              type="button"
              class="link-button"
              disabled={busy}
              onClick={() => run(() => save(true))}
            >
              replace it
            </button>
            .
          </Notice>
        </div>
      )}
      <div class="button-row">
        <button type="submit" class="button primary" disabled={busy}>
          {editing ? "Save" : "Add"}
        </button>
        {editing && (
          <button type="button" class="button" onClick={onDone}>
            Cancel
          </button>
        )}
        {kind === "note" && (
          <button type="button" class="button quiet" onClick={() => picker.current?.click()}>
            Attach a file
          </button>
        )}
      </div>
      <input
        ref={picker}
        hidden
        type="file"
        accept=".md,.markdown,.txt"
        onChange={({ currentTarget }) => run(() => attach(currentTarget))}
      />
    </form>
  );
}
