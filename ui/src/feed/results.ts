// Finds the results that charts, texts and figures refer to, in any turn.
import type { Cell, Figure } from "../api/types";
import { type Feed, type ItemOf, isKind, type Message } from "./feed";

export type ResultMessage = Message<ItemOf<"result">>;

/** A request to bring a result into view, with `cells` highlighted. */
export interface Citation {
  /** As it was when cited. Once the result is replaced, the cells no longer hold. */
  result: ResultMessage;
  cells: Cell[];
  /** The figure or link that was pressed, to go back to. */
  origin: HTMLElement;
}

/** Every result of a conversation, oldest first. */
export function allResults(feed: Feed): ResultMessage[] {
  return feed.flatMap(({ messages }) => messages.filter(isKind("result")));
}

export function findResult(results: ResultMessage[], resultId: string): ResultMessage | undefined {
  return results.findLast(({ item }) => item.result === resultId);
}

/** The result that a figure's cells are in. Older logs do not name it: it is the one before the text. */
export function resultOfFigure(
  results: ResultMessage[],
  figure: Figure,
  textId: number,
): ResultMessage | undefined {
  if (figure.result) return findResult(results, figure.result);
  return results.findLast(({ id }) => id < textId);
}

/** The name by which SQL reads a result as a table. */
export function resultName({ id, item }: ResultMessage): string {
  return item.name || `result_${id}`;
}

/** What a result shows. The plan's title may not be true of a query that was edited since. */
export function resultTitle({ item }: ResultMessage): string {
  if (item.edited) return "Edited query";
  return item.title ?? "";
}

/** Changes whenever a result's rows may have. */
export function rowsVersion({ result, sql, rows, stale }: ItemOf<"result">): string {
  return JSON.stringify([result, sql, rows, Boolean(stale)]);
}

/** Changes when a column's format is chosen. */
export function formatsVersion({ columns }: ItemOf<"result">): string {
  return JSON.stringify(columns.map((column) => column.chosen_format));
}

/** The citation, if it is of one of these messages. */
export function citationIn(messages: Message[], citation: Citation | null): Citation | undefined {
  if (citation && messages.includes(citation.result)) return citation;
  return undefined;
}
