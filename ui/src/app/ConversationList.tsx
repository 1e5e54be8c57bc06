import { Ellipsis } from "lucide-preact";
import { useState } from "preact/hooks";
import { conversationApi } from "../api/conversation";
import { server } from "../api/server";
import type { Summary } from "../api/types";
import { forgetDraft } from "../chat/draft";
import { useDebounced } from "../lib/use-debounced";
import { useLoad } from "../lib/use-load";
import { confirmFirst } from "../widgets/Confirmation";
import { Menu } from "../widgets/Menu";
import { Failure } from "../widgets/Notice";
import { RenameDialog } from "../widgets/RenameDialog";
import { navigate } from "./navigation";
import { chatPath, NEW_CHAT } from "./route";
import { useWorkspace } from "./workspace";

export function ConversationList({ current }: { current: string | null }) {
  const { conversations } = useWorkspace();
  const [typed, setTyped] = useState("");
  const search = useDebounced(typed.trim());
  // The search runs again when the full list changes, as after a rename.
  const found = useLoad(search ? JSON.stringify([search, conversations.data]) : null, (signal) =>
    server.conversations(search, signal),
  );
  const { data, error, reload } = search ? found : conversations;

  return (
    <section>
      <h2 class="eyebrow">Conversations</h2>
      <input
        type="search"
        aria-label="Search conversations"
        placeholder="Search"
        value={typed}
        onInput={(event) => setTyped(event.currentTarget.value)}
      />
      <Failure message={error} retry={reload} />
      {data?.length === 0 && (
        <p class="hint">
          {search ? "No conversation matches." : "Your conversations are kept here."}
        </p>
      )}
      <ul aria-label="Conversations">
        {data?.map((summary) => (
          <Row key={summary.id} summary={summary} current={summary.id === current} />
        ))}
      </ul>
    </section>
  );
}

function Row({ summary, current }: { summary: Summary; current: boolean }) {
  const { reload } = useWorkspace().conversations;
  const [renaming, setRenaming] = useState(false);
  const api = conversationApi(summary.id);
  const title = summary.title || "Untitled";

  function remove() {
    confirmFirst({
      title: "Delete this conversation?",
      text: `“${title}” will be deleted for good, with its uploads and results.`,
      verb: "Delete",
      async action() {
        await api.remove();
        forgetDraft(summary.id);
        if (current) navigate(NEW_CHAT);
        reload();
      },
    });
  }

  return (
    <li class="conversation-row">
      <a
        class="nav-item"
        href={chatPath(summary.id)}
        title={title}
        aria-current={current && "page"}
      >
        <span class="truncate">{title}</span>
      </a>
      <Menu icon={Ellipsis} label={`Options for ${title}`}>
        <button type="button" onClick={() => setRenaming(true)}>
          Rename
        </button>
        <button type="button" onClick={remove}>
          Delete
        </button>
      </Menu>
      {renaming && (
        <RenameDialog
          title="Rename conversation"
          name={summary.title}
          rename={(name) => api.rename(name).then(reload)}
          onClose={() => setRenaming(false)}
        />
      )}
    </li>
  );
}
