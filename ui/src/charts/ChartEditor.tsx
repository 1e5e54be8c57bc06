import { useState } from "preact/hooks";
import type { ChartChange } from "../api/conversation";
import { firstPage } from "../api/paging";
import type { Column, JsonValue, Problem } from "../api/types";
import { useChat } from "../chat/chat";
import { CodeEditor } from "../editor/CodeEditor";
import type { ItemOf } from "../feed/feed";
import { onFirstClick, revealOnMount, submitting } from "../lib/events";
import { useAction } from "../lib/use-action";
import { useLoad } from "../lib/use-load";
import { confirmFirst } from "../widgets/Confirmation";
import { Failure } from "../widgets/Notice";
import { attempt } from "../widgets/notifications";
import { Tabs } from "../widgets/Tabs";
import { ChartControls } from "./ChartControls";
import { checkedSpec } from "./hand-written";
import { withoutData } from "./spec";

interface Props {
  id: number;
  item: ItemOf<"chart">;
  spec: JsonValue;
  columns: Column[] | undefined;
}

export function ChartEditor({ id, item, spec, columns }: Props) {
  const chat = useChat();
  const { api } = chat;
  const [tab, setTab] = useState(item.custom ? 2 : 0);
  // What is typed outlives a look at another tab, but not a change of the chart.
  const [typed, setTyped] = useState<{ text: string; over: string }>();
  const { busy, problem, run } = useAction();
  const sample = useLoad(columns ? null : item.result, (signal) =>
    api.resultPage(item.result, firstPage(1), signal),
  );
  const change = (change: ChartChange) => api.changeChart(id, change);
  const json = JSON.stringify(item.custom ?? withoutData(spec), null, 2);
  const text = typed?.over === json ? typed.text : json;

  async function changeInWords(words: string, onDone: () => void) {
    if (await chat.edit((signal) => api.changeChart(id, { words }, signal))) onDone();
  }

  function discardCustom() {
    confirmFirst({
      title: "Discard your Vega-Lite?",
      text: "The chart goes back to what the controls describe.",
      verb: "Discard",
      action: () => change(item.chart ? { chart: item.chart } : {}),
    });
  }

  return (
    <div ref={revealOnMount} class="editor-pane stack">
      <Tabs
        label="Ways to edit the chart"
        titles={["Controls", "In words", "Vega-Lite JSON"]}
        selected={tab}
        onSelect={setTab}
      >
        {tab !== 2 && item.custom && (
          <div class="button-row end">
            <p class="hint">
              This chart is your own Vega-Lite, which controls and words cannot change.
            </p>
            <button type="button" class="button" onClick={discardCustom}>
              Discard my Vega-Lite
            </button>
          </div>
        )}
        {tab === 0 && !item.custom && (
          <ChartControls
            saved={item.chart}
            columns={columns ?? sample.data?.columns ?? []}
            save={(chart) => run(() => change({ chart }))}
          />
        )}
        {tab === 1 && !item.custom && (
          <Words
            busy={busy}
            apply={(words, onDone) => run(() => changeInWords(words, onDone))}
            stop={() => chat.stop()}
          />
        )}
        {tab === 2 && (
          <Json
            key={json}
            initial={text}
            onChange={(text) => setTyped({ text, over: json })}
            busy={busy}
            problem={problem}
            apply={(text) => run(async () => change({ spec: await checkedSpec(text, spec) }))}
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
  stop,
}: {
  busy: boolean;
  stop: () => Promise<void>;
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
      {busy && (
        <button type="button" class="button" onClick={onFirstClick(() => attempt(stop))}>
          Stop
        </button>
      )}
    </form>
  );
}

interface JsonProps {
  initial: string;
  busy: boolean;
  problem: Problem | null;
  onChange: (text: string) => void;
  apply: (text: string) => void;
}

function Json({ initial: text, busy, problem, onChange, apply }: JsonProps) {
  const [initial] = useState(text);
  return (
    <div class="stack">
      <CodeEditor
        language="json"
        label="Vega-Lite spec"
        initial={initial}
        problem={problem}
        onChange={onChange}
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
