import { plural } from "../lib/format";
import type { Turn } from "./feed";

/** What to say of a turn whose own messages do not show how it ended. */
export const ENDINGS: Partial<Record<Turn["status"], string>> = {
  stopped: "Stopped.",
  interrupted: "This answer was interrupted when the server stopped. Rerun it to try again.",
};

/** A finished turn in words, for a screen reader. */
export function describeOutcome({ status, messages }: Turn): string {
  const parts = messages.flatMap(({ item }) => {
    if (item.kind === "result") return `A table of ${plural(item.rows, "row")}.`;
    if (item.kind === "chart") return "A chart.";
    return item.kind === "text" || item.kind === "error" ? item.text.replace(/[*`#]/g, "") : [];
  });
  return (
    ENDINGS[status] ?? [status === "answered" ? "Answered." : "Not answered.", ...parts].join(" ")
  );
}

/** A turn's answer as Markdown, for the clipboard. */
export function answerMarkdown({ messages }: Turn): string {
  const parts = messages.flatMap(({ item }) => {
    if (item.kind === "result" && item.sql) return `\`\`\`sql\n${item.sql}\n\`\`\``;
    return item.kind === "text" || item.kind === "error" ? item.text : [];
  });
  return parts.join("\n\n");
}
