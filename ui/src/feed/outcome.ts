import { plural } from "../lib/format";
import { findingOf, layOutTurn } from "./arrange";
import type { Message, Turn } from "./feed";

/** What to say of a turn whose own messages do not show how it ended. */
export const ENDINGS: Partial<Record<Turn["status"], string>> = {
  stopped: "Stopped.",
  interrupted: "This answer was interrupted when the server stopped. Rerun it to try again.",
};

const VERDICTS: Partial<Record<Turn["status"], string>> = {
  answered: "Answered.",
  declined: "Not answered.",
  failed: "Not answered.",
};

function inReadingOrder(messages: Message[]): Message[] {
  const { lead, body } = layOutTurn(messages, false);
  return [...lead, ...body];
}

/** A finished turn in words, for a screen reader. */
export function describeOutcome({ status, messages }: Turn): string {
  const parts = inReadingOrder(messages).flatMap(({ item }) => {
    if (item.kind === "result") return `A table of ${plural(item.rows, "row")}.`;
    if (item.kind === "chart") return "A chart.";
    return item.kind === "text" || item.kind === "error" ? item.text.replace(/[*`#]/g, "") : [];
  });
  return ENDINGS[status] ?? [VERDICTS[status] ?? "Finished.", ...parts].join(" ");
}

/** A turn's answer as Markdown, for the clipboard. */
export function answerMarkdown({ messages }: Turn): string {
  const parts = inReadingOrder(messages).flatMap(({ item }) => {
    if (item.kind === "result" && item.sql) {
      // Away from the conversation, the results that a query reads by name do not exist.
      const sql = item.lineage?.standalone_sql || item.sql;
      return `\`\`\`sql\n${sql}\n\`\`\``;
    }
    return item.kind === "text" || item.kind === "error" ? item.text : [];
  });
  return [findingOf(inReadingOrder(messages)) ?? [], parts].flat().join("\n\n");
}
