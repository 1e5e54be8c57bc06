import { CloudUpload } from "lucide-preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { sourcesPanel } from "../app/panels";
import { useWorkspace } from "../app/workspace";
import { useChat } from "../chat/chat";
import { attempt } from "../widgets/notifications";
import { droppedFiles } from "./files";

/** Takes files that are dropped anywhere on the page. */
export function DropOverlay() {
  const { uploads } = useChat();
  const { info } = useWorkspace();
  // Dragging enters each element before it leaves the last, so this is 0 only outside the page.
  const [depth, setDepth] = useState(0);

  useLayoutEffect(() => {
    const listening = new AbortController();
    const on = (
      type: "dragenter" | "dragover" | "dragleave" | "drop",
      handle?: (transfer: DataTransfer) => void,
    ) =>
      addEventListener(
        type,
        (event) => {
          if (!event.dataTransfer?.types.includes("Files")) return;
          event.preventDefault();
          handle?.(event.dataTransfer);
        },
        { signal: listening.signal },
      );
    on("dragenter", () => setDepth((count) => count + 1));
    on("dragleave", () => setDepth((count) => Math.max(0, count - 1)));
    on("dragover");
    on("drop", (transfer) => {
      setDepth(0);
      sourcesPanel.show();
      void attempt(async () => uploads.add(await droppedFiles(transfer), info));
    });
    return () => listening.abort();
  }, [uploads, info]);

  if (depth === 0) return null;
  return (
    <div class="drop-overlay">
      <CloudUpload />
      Drop to add to this conversation
    </div>
  );
}
