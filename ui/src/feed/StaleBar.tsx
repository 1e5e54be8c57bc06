import { useComputed } from "@preact/signals";
import { History, LoaderCircle } from "lucide-preact";
import { useChat } from "../chat/chat";
import { announce, attempt } from "../widgets/notifications";
import { focusFeed } from "./focus";
import { describeStale } from "./stale";

/** Offers to run again what an edit left stale. It stays in view, as that may be in any turn. */
export function StaleBar() {
  const chat = useChat();
  const stale = useComputed(() => describeStale(chat.feed.value)).value;
  const rerunning = chat.rerunning.value;

  async function rerun() {
    focusFeed();
    const finished = await chat.rerunStale();
    announce(finished ? "Finished running again." : "Stopped.");
  }

  return (
    <div role="status">
      {rerunning && (
        <div class="stale-bar">
          <LoaderCircle class="spin" />
          <p>Running again…</p>
        </div>
      )}
      {!rerunning && stale && (
        <div class="stale-bar">
          <History />
          <p>{stale}</p>
          <button
            type="button"
            class="button"
            disabled={chat.busy.value}
            onClick={() => attempt(rerun)}
          >
            Run again
          </button>
        </div>
      )}
    </div>
  );
}
