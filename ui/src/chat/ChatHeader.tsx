import { useComputed } from "@preact/signals";
import { Database, Download, Eraser } from "lucide-preact";
import { PageHeader } from "../app/PageHeader";
import { sourcesPanel } from "../app/panels";
import { useWorkspace } from "../app/workspace";
import { ReportButton } from "../reports/entry";
import { ShareButton } from "../sharing/ShareButton";
import { confirmFirst } from "../widgets/Confirmation";
import { DownloadLink } from "../widgets/DownloadLink";
import { Menu } from "../widgets/Menu";
import { useChat } from "./chat";

export function ChatHeader({ isOwner }: { isOwner: boolean }) {
  const chat = useChat();
  const summary = useWorkspace().conversations.data?.find(({ id }) => id === chat.id.value);
  const hasTurns = useComputed(() => chat.feed.value.length > 0).value;

  function clear() {
    confirmFirst({
      title: "Clear this conversation?",
      text: "Every question and answer in it will be removed. You can restore them until you ask something else.",
      verb: "Clear",
      action: () => chat.api.removeFrom(0),
    });
  }

  const title =
    summary?.title || (chat.readOnly.value ? chat.title.value || "Untitled" : "New chat");
  return (
    <PageHeader title={title}>
      {isOwner && <ReportButton />}
      {isOwner && chat.id.value !== null && (
        <ShareButton subject="conversation" api={chat.api.share} />
      )}
      {hasTurns && (
        <Menu icon={Download} label="Export" showLabel>
          <DownloadLink href={chat.api.exportUrl("html")}>HTML report</DownloadLink>
          <DownloadLink href={chat.api.exportUrl("markdown")}>Markdown</DownloadLink>
          <DownloadLink href={chat.api.exportUrl("notebook")}>Jupyter notebook</DownloadLink>
        </Menu>
      )}
      {isOwner && hasTurns && (
        <button
          type="button"
          class="button quiet"
          aria-label="Clear"
          disabled={chat.busy.value}
          onClick={clear}
        >
          <Eraser />
          <span class="wide-only">Clear</span>
        </button>
      )}
      {isOwner && (
        <button
          type="button"
          class="button quiet"
          aria-label="Sources"
          aria-expanded={sourcesPanel.open.value}
          onClick={sourcesPanel.toggle}
        >
          <Database />
          <span class="wide-only">Sources</span>
        </button>
      )}
    </PageHeader>
  );
}
