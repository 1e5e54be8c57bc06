import { RefreshCw, ScanText, ThumbsDown, ThumbsUp, Undo2 } from "lucide-preact";
import { useState } from "preact/hooks";
import type { Reaction } from "../api/types";
import { ModelDialog } from "../app/ModelDialog";
import { useChat } from "../chat/chat";
import { confirmFirst } from "../widgets/Confirmation";
import { CopyButton } from "../widgets/CopyButton";
import { IconButton } from "../widgets/IconButton";
import { attempt } from "../widgets/notifications";
import { CallsDialog } from "./CallsDialog";
import type { Turn } from "./feed";
import { answerMarkdown } from "./outcome";

export function TurnFooter({ turn, last }: { turn: Turn; last: boolean }) {
  const chat = useChat();
  const [dialog, setDialog] = useState<"calls" | "model" | null>(null);
  const answer = answerMarkdown(turn);
  const busy = chat.busy.value || chat.settling.value;

  function react(reaction: Reaction) {
    void attempt(() => chat.api.react(turn.number, turn.reaction === reaction ? null : reaction));
  }

  function rerun({ detail: clicks }: MouseEvent) {
    if (clicks > 1) return;
    const action = () => chat.ask(turn.question, turn.number);
    if (last) {
      void attempt(action);
      return;
    }
    confirmFirst({
      title: "Rerun this question?",
      text: "Its answer and everything after it will be removed. You can restore them until you ask something else.",
      verb: "Rerun",
      action,
    });
  }

  function undo({ detail: clicks }: MouseEvent) {
    // The second half of a double click may land on the turn that has moved into this one's place.
    if (clicks < 2) void attempt(() => chat.undo(turn));
  }

  const copy = answer && <CopyButton label="Copy answer" text={answer} />;
  if (chat.readOnly.value) return <div class="turn-footer">{copy}</div>;
  return (
    <div class="turn-footer">
      {copy}
      <IconButton
        icon={ThumbsUp}
        label="Good answer"
        title="Good answer: save it as an example"
        aria-pressed={turn.reaction === "up"}
        onClick={() => react("up")}
      />
      <IconButton
        icon={ThumbsDown}
        label="Bad answer"
        aria-pressed={turn.reaction === "down"}
        onClick={() => react("down")}
      />
      <IconButton icon={RefreshCw} label="Rerun" disabled={busy} onClick={rerun} />
      {last && <IconButton icon={Undo2} label="Undo" disabled={busy} onClick={undo} />}
      {turn.builtIn ? (
        <button
          type="button"
          class="badge"
          title="Answered without a model. See how to connect one."
          onClick={() => setDialog("model")}
        >
          Built-in interpreter
        </button>
      ) : (
        <IconButton icon={ScanText} label="What was sent" onClick={() => setDialog("calls")} />
      )}
      {dialog === "model" && <ModelDialog onClose={() => setDialog(null)} />}
      {dialog === "calls" && <CallsDialog turn={turn.number} onClose={() => setDialog(null)} />}
    </div>
  );
}
