import { History, X } from "lucide-preact";
import { useState } from "preact/hooks";
import type { Restorable } from "../api/types";
import { useChat } from "../chat/chat";
import { plural } from "../lib/format";
import { useLoad } from "../lib/use-load";
import { IconButton } from "../widgets/IconButton";
import { announce, attempt } from "../widgets/notifications";
import { focusFeed } from "./focus";

function describe({ turns, replaced }: Restorable): string {
  return `${replaced ? "Replaced" : "Removed"} ${plural(turns, "answer")}.`;
}

/** Offers to take back the last Undo, Rerun or Clear, for as long as the server can. */
export function RestoreBar() {
  const chat = useChat();
  const exists = chat.loaded.value && chat.id.value !== null;
  const { data, error } = useLoad(exists ? String(chat.removalsVersion.value) : null, (signal) =>
    chat.api.restorable(signal),
  );
  const [dismissed, setDismissed] = useState<string>();
  const offer = JSON.stringify([data, chat.removalCount.value]);

  async function restore(firstTurn: number) {
    focusFeed();
    await chat.restoreTurns(firstTurn);
    announce("Restored.");
  }

  function dismiss() {
    focusFeed();
    setDismissed(offer);
  }

  return (
    <div role="status">
      {data && !error && dismissed !== offer && (
        <div class="stale-bar restore-bar">
          <History />
          <p>{describe(data)}</p>
          <button
            type="button"
            class="button"
            disabled={chat.settling.value}
            onClick={() => attempt(() => restore(data.first_turn))}
          >
            Restore
          </button>
          <IconButton icon={X} label="Hide this offer" onClick={dismiss} />
        </div>
      )}
    </div>
  );
}
