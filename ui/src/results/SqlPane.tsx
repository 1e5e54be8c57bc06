import { ChevronRight, Code, Pencil } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { useChat } from "../chat/chat";
import { SqlText } from "../editor/SqlText";
import { type ResultMessage, resultName } from "../feed/results";
import { focusOnMount } from "../lib/events";
import { CopyButton } from "../widgets/CopyButton";
import { IconButton } from "../widgets/IconButton";
import { SqlEditor } from "./SqlEditor";

interface Props {
  result: ResultMessage;
  /** More for the folded line. */
  children?: ComponentChildren;
}

/** One line with a result's name, behind which its query is folded. */
export function SqlPane({ result, children }: Props) {
  const { readOnly } = useChat();
  const { sql } = result.item;
  const [open, setOpen] = useState(false);
  const [editing, setEditing] = useState<"not yet" | "now" | "done">("not yet");
  const isEditing = editing === "now";

  return (
    <div class="sql-pane">
      <div class="sql-line">
        {sql !== null && (
          <button
            type="button"
            class="disclosure-toggle"
            aria-expanded={open || isEditing}
            disabled={isEditing}
            onClick={() => setOpen(!open)}
          >
            <Code />
            SQL
            <ChevronRight class="chevron" />
          </button>
        )}
        <code class="result-name" title="Its name as a table in SQL">
          {resultName(result)}
        </code>
        {children}
        {sql !== null && !isEditing && (
          <div class="tools">
            <CopyButton label="Copy SQL" text={sql} />
            {!readOnly.value && (
              <IconButton
                ref={editing === "done" ? focusOnMount : undefined}
                icon={Pencil}
                label="Edit SQL"
                onClick={() => setEditing("now")}
              />
            )}
          </div>
        )}
      </div>
      {sql !== null && isEditing && (
        <SqlEditor id={result.id} sql={sql} onDone={() => setEditing("done")} />
      )}
      {sql !== null && open && !isEditing && <SqlText sql={sql} />}
    </div>
  );
}
