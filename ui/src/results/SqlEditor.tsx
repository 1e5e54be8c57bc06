import { useState } from "preact/hooks";
import { useChat } from "../chat/chat";
import { CodeEditor } from "../editor/CodeEditor";
import { resultName } from "../feed/results";
import { onFirstClick, revealOnMount } from "../lib/events";
import { useAction } from "../lib/use-action";
import { Failure } from "../widgets/Notice";
import { attempt } from "../widgets/notifications";

interface Props {
  id: number;
  sql: string;
  onDone: () => void;
}

/** Runs other SQL in a result's place. Stop ends the query and keeps the text; Cancel drops both. */
export function SqlEditor({ id, sql, onDone }: Props) {
  const chat = useChat();
  const [text, setText] = useState(sql);
  const { busy, problem, run } = useAction();

  const earlierResults = chat.results
    .peek()
    .filter((result) => result.id < id)
    .map((result) => ({ name: resultName(result), columns: result.item.columns }));

  function runSql(query: string) {
    if (busy) return;
    void run(async () => {
      const finished = await chat.edit((signal) => chat.api.changeSql(id, query, signal));
      if (finished) onDone();
    });
  }

  function stop() {
    void attempt(() => chat.stop());
  }

  function cancel() {
    if (busy) stop();
    onDone();
  }

  return (
    <div ref={revealOnMount} class="editor-pane stack">
      <CodeEditor
        language="sql"
        label="SQL"
        initial={sql}
        tables={[...earlierResults, ...chat.tables.value]}
        problem={problem}
        onChange={setText}
        onRun={runSql}
      />
      <Failure message={problem?.error} />
      <div class="button-row end">
        <p class={busy ? "hint" : "hint wide-only"} role="status">
          {busy ? "Running…" : "Ctrl+Space completes names. Ctrl+Enter runs."}
        </p>
        <button type="button" class="button" onClick={cancel}>
          Cancel
        </button>
        <button
          type="button"
          class="button primary"
          onClick={onFirstClick(busy ? stop : () => runSql(text))}
        >
          {busy ? "Stop" : "Run"}
        </button>
      </div>
    </div>
  );
}
