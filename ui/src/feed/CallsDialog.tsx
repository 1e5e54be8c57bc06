import type { Call } from "../api/types";
import { useChat } from "../chat/chat";
import { formatCount, plural } from "../lib/format";
import { useLoad } from "../lib/use-load";
import { CopyButton } from "../widgets/CopyButton";
import { Dialog } from "../widgets/Dialog";
import { Disclosure } from "../widgets/Disclosure";
import { Failure, Loading, Notice } from "../widgets/Notice";

function tokens(calls: Call[]): string {
  const sum = (key: "input_tokens" | "output_tokens") =>
    formatCount(calls.reduce((total, call) => total + call[key], 0));
  const about = calls.some(({ estimated }) => estimated) ? "about " : "";
  return `${about}${sum("input_tokens")} tokens in, ${sum("output_tokens")} out`;
}

export function CallsDialog({ turn, onClose }: { turn: number; onClose: () => void }) {
  const { api } = useChat();
  const { data, error, loading, reload } = useLoad(String(turn), (signal) =>
    api.calls(turn, signal),
  );
  return (
    <Dialog title="What was sent" variant="wide" onClose={onClose}>
      <Failure message={error} retry={reload} />
      {loading && <Loading />}
      {data && (
        <p>
          {data.length === 0
            ? "Nothing was sent to a model for this answer."
            : `${plural(data.length, "call")}: ${tokens(data)}.`}
        </p>
      )}
      {data?.map((call, index) => (
        <CallView key={index} call={call} />
      ))}
    </Dialog>
  );
}

function CallView({ call }: { call: Call }) {
  const summary = (
    <>
      <strong>{call.agent}</strong>
      <span class="hint">
        {call.model} · {tokens([call])} · {formatCount(call.milliseconds)} ms
        {call.error && " · failed"}
      </span>
    </>
  );
  return (
    <div class="card padded call">
      <Disclosure summary={summary}>
        {call.error && <Notice tone="error">{call.error}</Notice>}
        {[...call.messages, { role: "reply", content: call.reply }].map(
          ({ role, content }, index) => (
            <div key={index}>
              <h3 class="eyebrow">{role}</h3>
              <div class="command">
                <pre>{content}</pre>
                <CopyButton label={`Copy ${role}`} text={content} />
              </div>
            </div>
          ),
        )}
      </Disclosure>
    </div>
  );
}
