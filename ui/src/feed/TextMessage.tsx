import type { Action, Cell } from "../api/types";
import { useChat } from "../chat/chat";
import { Markdown } from "../markdown/Markdown";
import { Notice } from "../widgets/Notice";
import { attempt } from "../widgets/notifications";
import type { ItemOf } from "./feed";

interface Props {
  item: ItemOf<"text">;
  onCite: (cells: Cell[]) => void;
}

export function TextMessage({ item, onCite }: Props) {
  const { text, stale, figures, actions } = item;
  return (
    <div class={stale ? "text-message stale" : "text-message"}>
      {stale && <Notice tone="warning">Stale: this was written before the SQL was changed.</Notice>}
      {/* A stale figure's cells belong to a result that is gone. */}
      <Markdown
        text={text}
        figures={stale ? undefined : figures}
        onFigure={({ cells }) => onCite(cells)}
      />
      {!stale && figures.some(({ supported }) => !supported) && (
        <p class="hint">Figures marked unverified could not be found in the result.</p>
      )}
      {actions.length > 0 && <Actions actions={actions} />}
    </div>
  );
}

function Actions({ actions }: { actions: Action[] }) {
  const chat = useChat();
  if (chat.readOnly.value) return null;
  return (
    <ul class="button-row" aria-label="Follow-ups">
      {actions.map(({ label, message }) => (
        <li key={label}>
          <button
            type="button"
            class="button pill"
            disabled={chat.busy.value}
            onClick={() => attempt(() => chat.ask(message))}
          >
            {label}
          </button>
        </li>
      ))}
    </ul>
  );
}
