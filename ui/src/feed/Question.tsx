import { Pencil } from "lucide-preact";
import { useState } from "preact/hooks";
import { useChat } from "../chat/chat";
import { focusOnMount, isSendKey, submitting } from "../lib/events";
import { useAction } from "../lib/use-action";
import { CopyButton } from "../widgets/CopyButton";
import { IconButton } from "../widgets/IconButton";
import { Failure } from "../widgets/Notice";
import { Time } from "../widgets/Time";
import type { Turn } from "./feed";

interface Props {
  turn: Turn;
  last: boolean;
}

export function QuestionText({ text }: { text: string }) {
  const looksLikeSql = /^(SELECT|WITH)\s/.test(text);
  return (
    <h2 class={looksLikeSql ? "question-text typed-sql" : "question-text"} dir="auto">
      {text}
    </h2>
  );
}

export function Question({ turn, last }: Props) {
  const chat = useChat();
  const [editing, setEditing] = useState<"not yet" | "now" | "cancelled">("not yet");
  if (editing === "now") {
    return <QuestionEditor turn={turn} last={last} onCancel={() => setEditing("cancelled")} />;
  }
  return (
    <div class="question">
      <QuestionText text={turn.question} />
      <div class="question-tools">
        <Time at={turn.at} />
        <CopyButton label="Copy question" text={turn.question} />
        {!chat.readOnly.value && (
          <IconButton
            ref={editing === "cancelled" ? focusOnMount : undefined}
            icon={Pencil}
            label="Edit question"
            disabled={chat.busy.value}
            onClick={() => setEditing("now")}
          />
        )}
      </div>
    </div>
  );
}

function QuestionEditor({ turn, last, onCancel }: Props & { onCancel: () => void }) {
  const chat = useChat();
  const [text, setText] = useState(turn.question);
  const { problem, run } = useAction();
  const ready = !chat.busy.value && text.trim() !== "";
  const resend = submitting(() => {
    if (ready) void run(() => chat.ask(text.trim(), turn.number));
  });

  return (
    <form class="card padded stack" onSubmit={resend}>
      <textarea
        ref={focusOnMount}
        rows={3}
        dir="auto"
        aria-label="Question"
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
        onKeyDown={(event) => {
          if (event.key === "Escape") onCancel();
          else if (isSendKey(event)) resend(event);
        }}
      />
      <Failure message={problem?.error} />
      <div class="button-row end">
        <p class="hint">This replaces the answer{last ? "" : " and everything after it"}.</p>
        <button type="button" class="button" onClick={onCancel}>
          Cancel
        </button>
        <button type="submit" class="button primary" disabled={!ready}>
          Resend
        </button>
      </div>
    </form>
  );
}
