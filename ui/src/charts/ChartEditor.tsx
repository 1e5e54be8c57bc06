import { useState } from "preact/hooks";
import type { ChartChange } from "../api/conversation";
import { firstPage } from "../api/paging";
import type { Column, JsonValue, Problem } from "../api/types";
import { useChat } from "../chat/chat";
import { CodeEditor } from "../editor/CodeEditor";
import type { ItemOf } from "../feed/feed";
import { revealOnMount, submitting } from "../lib/events";
import { useAction } from "../lib/use-action";
import { useLoad } from "../lib/use-load";
import { Failure } from "../widgets/Notice";
import { Tabs } from "../widgets/Tabs";
import { ChartControls } from "./ChartControls";
import { withoutData } from "./spec";

interface Props {
  id: number;
  item: ItemOf<"chart">;
  spec: JsonValue;
  columns: Column[] | undefined;
}

export function ChartEditor({ id, item, spec, columns }: Props) {
  const { api } = useChat();
  const [tab, setTab] = useState(0);
  const { busy, problem, run } = useAction();
  const sample = useLoad(columns ? null : item.result, (signal) =>
    api.resultPage(item.result, firstPage(1), signal),
  );
  const change = (change: ChartChange) => api.changeChart(id, change);
  const json = JSON.stringify(item.custom ?? withoutData(spec), null, 2);

  return (
    <div ref={revealOnMount} class="editor-pane stack">
      <Tabs
        label="Ways to edit the chart"
        titles={["Controls", "In words", "Vega-Lite JSON"]}
        selected={tab}
        onSelect={setTab}
      >
        {tab === 0 && (
          <ChartControls
            saved={item.chart}
            columns={columns ?? sample.data?.columns ?? []}
            save={(chart) => run(() => change({ chart }))}
          />
        )}
        {tab === 1 && (
          <Words busy={busy} apply={(words, onDone) => run(() => change({ words }).then(onDone))} />
        )}
        {tab === 2 && (
          <Json
            key={json}
            initial={json}
            busy={busy}
            problem={problem}
            apply={(text) => run(async () => change({ spec: JSON.parse(text) }))}
          />
        )}
      </Tabs>
      <Failure message={problem?.error ?? sample.error} />
    </div>
  );
}

function Words({
  busy,
  apply,
}: {
  busy: boolean;
  apply: (words: string, onDone: () => void) => void;
}) {
  const [words, setWords] = useState("");
  return (
    <form class="inline-form" onSubmit={submitting(() => apply(words.trim(), () => setWords("")))}>
      <input
        aria-label="Describe the change"
        placeholder="Make it a line chart"
        value={words}
        onInput={(event) => setWords(event.currentTarget.value)}
      />
      <button type="submit" class="button primary" disabled={busy || !words.trim()}>
        Apply
      </button>
    </form>
  );
}

interface JsonProps {
  initial: string;
  busy: boolean;
  problem: Problem | null;
  apply: (text: string) => void;
}

function Json({ initial, busy, problem, apply }: JsonProps) {
  const [text, setText] = useState(initial);
  return (
    <div class="stack">
      <CodeEditor
        language="json"
        label="Vega-Lite spec"
        initial={initial}
        problem={problem}
        onChange={setText}
        onRun={apply}
      />
      <div class="button-row end">
        <p class="hint">Leave out “data”: the result is filled in.</p>
        <button type="button" class="button primary" disabled={busy} onClick={() => apply(text)}>
          Apply
        </button>
      </div>
    </div>
  );
}
