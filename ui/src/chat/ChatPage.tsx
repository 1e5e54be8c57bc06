import { useEffect, useState } from "preact/hooks";
import { server } from "../api/server";
import { replaceAddress } from "../app/navigation";
import { PageHeader } from "../app/PageHeader";
import { chatPath, NEW_CHAT } from "../app/route";
import { useWorkspace } from "../app/workspace";
import { FeedView } from "../feed/FeedView";
import { RestoreBar } from "../feed/RestoreBar";
import { StaleBar } from "../feed/StaleBar";
import { useLoad } from "../lib/use-load";
import { libraryVersion } from "../library/version";
import { setupVersion } from "../setup/version";
import { SharedNote } from "../sharing/SharedNote";
import { DropOverlay } from "../sources/DropOverlay";
import { SourcesPanel } from "../sources/SourcesPanel";
import { Loading, Notice } from "../widgets/Notice";
import { ChatHeader } from "./ChatHeader";
import { Composer } from "./Composer";
import { Chat, ChatContext } from "./chat";
import { Welcome } from "./Welcome";

export function ChatPage({ id }: { id: string | null }) {
  const { reload } = useWorkspace().conversations;
  const [chat] = useState(
    () => new Chat(id, { created: (id) => replaceAddress(chatPath(id)), listingChanged: reload }),
  );
  useEffect(() => {
    chat.open();
    return () => chat.close();
  }, [chat]);

  if (chat.connection.value === "missing") return <Missing />;
  return (
    <ChatContext.Provider value={chat}>
      <OpenChat chat={chat} />
    </ChatContext.Provider>
  );
}

function OpenChat({ chat }: { chat: Chat }) {
  const loaded = chat.loaded.value;
  const shared = chat.readOnly.value;
  // Until the snapshot tells, the sidebar's list does: controls then neither flash nor flicker.
  const listed = useWorkspace().conversations.data?.some(({ id }) => id === chat.id.value) ?? false;
  const isOwner = loaded ? !shared : listed;
  // Loaded after the feed, so that no change can fall between the two.
  const version = `${chat.tablesVersion.value} ${libraryVersion.value} ${setupVersion.value}`;
  const tables = useLoad(loaded && isOwner ? version : null, (signal) =>
    chat.id.peek() === null ? server.tables(signal) : chat.api.tables(signal),
  );
  useEffect(() => {
    chat.tables.value = tables.data?.tables ?? [];
  }, [chat, tables.data]);

  return (
    <>
      <main class="page" tabIndex={-1}>
        <ChatHeader isOwner={isOwner} />
        {shared && <SharedNote subject="conversation" />}
        {loaded ? (
          <FeedView
            empty={
              isOwner ? (
                <Welcome tables={tables.data} />
              ) : (
                <p class="centered hint">Nothing has been asked here yet.</p>
              )
            }
          />
        ) : (
          <div class="centered">
            <Loading />
          </div>
        )}
        <div class="chat-footer">
          <div role="status">
            {chat.connection.value === "lost" && (
              <Notice tone="warning">The connection was lost. Reconnecting…</Notice>
            )}
          </div>
          {isOwner && <RestoreBar />}
          {isOwner && <StaleBar />}
          {isOwner && <Composer />}
        </div>
        {isOwner && <DropOverlay />}
      </main>
      {isOwner && <SourcesPanel tables={tables} />}
    </>
  );
}

function Missing() {
  return (
    <main class="page" tabIndex={-1}>
      <PageHeader title="Conversation not found" />
      <div class="centered">
        <p>This conversation does not exist. It may have been deleted, or its link revoked.</p>
        <a class="button primary" href={NEW_CHAT}>
          Start a new chat
        </a>
      </div>
    </main>
  );
}
