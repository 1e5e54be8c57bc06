import { focusOnMount, submitting } from "../lib/events";
import { useAction } from "../lib/use-action";
import { Failure } from "../widgets/Notice";
import { announce } from "../widgets/notifications";
import { type Draft, goToBlock, type Report } from "./report";

export function BlockEditor({ report, draft }: { report: Report; draft: Draft }) {
  const { busy, problem, run } = useAction();
  const { block, isNew, kind, text } = draft;
  const isMarkdown = kind === "text" || kind === "summary";
  const isCaption = kind === "chart" || kind === "table";

  function close() {
    report.draft.value = null;
    goToBlock(block, ".block-tools button");
  }

  async function save() {
    await report.send(
      isNew
        ? { action: "add", after: block, kind, text, result: null }
        : { action: "edit", block, text },
    );
    announce("Saved.");
    close();
  }

  function onKeyDown(event: KeyboardEvent) {
    const isSaveKey = event.key === "Enter" && (event.ctrlKey || event.metaKey);
    if (isSaveKey && !busy) void run(save);
    // Escape must not throw away what was typed.
    const stored = report.view.peek()?.blocks.find(({ id }) => id === block)?.text;
    if (event.key === "Escape" && text === (isNew ? "" : stored)) close();
  }

  function onInput(event: Event) {
    report.draft.value = { ...draft, text: (event.currentTarget as HTMLInputElement).value };
  }

  const field = { ref: focusOnMount, value: text, dir: "auto" as const, onInput, onKeyDown };
  return (
    <form class="stack block-editor" onSubmit={submitting(() => busy || run(save))}>
      {isMarkdown ? (
        <textarea aria-label="Text" rows={5} {...field} />
      ) : (
        <input aria-label={isCaption ? "Caption" : "Heading"} {...field} />
      )}
      <Failure message={problem?.error} />
      <div class="button-row end">
        {isMarkdown && <p class="hint">Markdown works. Figures are checked when you save.</p>}
        <button type="button" class="button" onClick={close}>
          Cancel
        </button>
        <button type="submit" class="button primary" aria-disabled={busy}>
          Save
        </button>
      </div>
    </form>
  );
}
