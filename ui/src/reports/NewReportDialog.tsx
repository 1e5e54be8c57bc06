import { useEffect, useMemo, useState } from "preact/hooks";
import { writeReport } from "../api/reports";
import { navigate } from "../app/navigation";
import { reportPath } from "../app/route";
import { useWorkspace } from "../app/workspace";
import { useChat } from "../chat/chat";
import { type Feed, isKind } from "../feed/feed";
import { submitting } from "../lib/events";
import { plural } from "../lib/format";
import { useAction } from "../lib/use-action";
import { Dialog } from "../widgets/Dialog";
import { Failure } from "../widgets/Notice";
import { notify } from "../widgets/notifications";
import { reportsVersion } from "./ReportList";
import "./reports.css";

const MOST_RESULTS = 20;

function choicesIn(feed: Feed) {
  return feed.flatMap(({ question, messages }) => {
    const answers = messages.filter(isKind("result")).filter(({ item }) => !item.probe);
    return answers.map(({ item }) => ({
      id: item.result,
      label: (answers.length > 1 ? item.title : item.question) || question,
      facts: `${plural(item.rows, "row")} · ${item.columns.map(({ name }) => name).join(", ")}`,
      hasRows: item.rows > 0,
    }));
  });
}

export function NewReportDialog({ onClose }: { onClose: () => void }) {
  const chat = useChat();
  const hasModel = Boolean(useWorkspace().info.model);
  const choices = choicesIn(chat.feed.value);
  const [ticked, setTicked] = useState(() =>
    choices.flatMap(({ id, hasRows }) => (hasRows ? [id] : [])).slice(-MOST_RESULTS),
  );
  const [title, setTitle] = useState("");
  const [instructions, setInstructions] = useState("");
  const { busy, problem, run } = useAction();
  const writing = useMemo(() => new AbortController(), []);
  useEffect(() => () => writing.abort(), [writing]);
  const results = choices.map(({ id }) => id).filter((id) => ticked.includes(id));

  async function write() {
    const report = { results, title, instructions };
    const { id, notice } = await writeReport(chat.id.value ?? "", report, writing.signal);
    reportsVersion.value += 1;
    if (notice) notify({ text: notice });
    navigate(reportPath(id));
  }

  return (
    <Dialog title="Write a report" onClose={onClose}>
      <form class="stack" onSubmit={submitting(() => busy || run(write))}>
        <fieldset class="report-choices">
          <legend>Results to include</legend>
          {choices.map(({ id, label, facts }) => (
            <label key={id}>
              <input
                type="checkbox"
                checked={ticked.includes(id)}
                onChange={({ currentTarget: { checked } }) =>
                  setTicked(checked ? [...ticked, id] : ticked.filter((other) => other !== id))
                }
              />
              <span class="truncate" dir="auto">
                {label}
              </span>
              <span class="hint truncate">{facts}</span>
            </label>
          ))}
        </fieldset>
        <label class="field">
          Title
          <input
            placeholder="Leave it empty to have one written"
            maxLength={200}
            value={title}
            onInput={(event) => setTitle(event.currentTarget.value)}
          />
        </label>
        {hasModel && (
          <label class="field">
            Who is it for, and what matters to them?
            <textarea
              rows={2}
              maxLength={2000}
              placeholder="My manager, who wants to know where sales fell"
              value={instructions}
              onInput={(event) => setInstructions(event.currentTarget.value)}
            />
          </label>
        )}
        <Failure message={problem?.error} />
        <div class="button-row end">
          <p class="hint" role="status">
            {busy ? "Writing…" : `${plural(results.length, "result")} chosen`}
          </p>
          <button type="button" class="button" onClick={onClose}>
            Cancel
          </button>
          <button
            type="submit"
            class="button primary"
            data-autofocus
            aria-disabled={busy}
            disabled={results.length === 0}
          >
            Write the report
          </button>
        </div>
      </form>
    </Dialog>
  );
}
