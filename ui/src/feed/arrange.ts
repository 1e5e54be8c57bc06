// Decides how the messages of one turn are laid out.
import type { Speaker } from "../api/types";
import { isKind, type Message } from "./feed";
import { isBuiltIn } from "./speakers";

/** How an answer was reached: steps, probes and the charts of probes, as a tree. */
export interface Work {
  top: Message[];
  /** What lies under each step, by the step's id. */
  children: Map<number, Message[]>;
}

export interface TurnLayout {
  /** The words that open the answer. */
  lead: Message[];
  /** Results with their charts, and what an agent said or asked between its own results. */
  body: Message[];
  work: Work;
}

export interface SpeakerGroup {
  /** The id of its first message. */
  id: number;
  speaker: Speaker;
  at: string;
  messages: Message[];
}

/**
 * The words lead, though they are written last. So that they push nothing down the page, the
 * results of a running turn wait under their steps, unless something among them must be read now.
 */
export function layOutTurn(messages: Message[], running: boolean): TurnLayout {
  const { answer, work } = arrangeTurn(messages);
  const results = answer.filter(isKind("result"));
  const lead = answer.filter((message) => leads(message, results));
  const body = answer.filter((message) => !leads(message, results));
  if (!running || !body.every(isResultOrChart)) return { lead, body, work };
  return { lead, body: [], work: arrangeTurn(messages, "under their steps").work };
}

/** What an answer's only result shows, if nothing else was said. */
export function findingOf(answer: Message[]): string | undefined {
  if (answer.some(({ item }) => item.kind === "text" || item.kind === "error")) return undefined;
  const [only, second] = answer.filter(isKind("result"));
  return second || only?.item.stale ? undefined : only?.item.finding;
}

function isResultOrChart({ item }: Message): boolean {
  return item.kind === "result" || item.kind === "chart";
}

function leads(message: Message, results: Message[]): boolean {
  if (isResultOrChart(message)) return false;
  const earlier = results.filter(({ id }) => id < message.id);
  if (message.item.kind === "prompt") return earlier.length === 0;
  const { speaker } = message;
  return isBuiltIn(speaker) || !earlier.some((result) => result.speaker.name === speaker.name);
}

/** Parts a turn's answer from its work. Work whose step is unknown stays at the top of the work. */
export function arrangeTurn(
  messages: Message[],
  results: "in the answer" | "under their steps" = "in the answer",
): { answer: Message[]; work: Work } {
  const answer: Message[] = [];
  const work: Work = { top: [], children: new Map() };
  const placeUnder = (step: number | null | undefined) =>
    (typeof step === "number" ? work.children.get(step) : undefined) ?? work.top;
  const placeOfResult = new Map<string, Message[]>();

  for (const message of messages) {
    const { id, item } = message;
    if (item.kind === "step") {
      placeUnder(item.parent).push(message);
      work.children.set(id, []);
    } else if (item.kind === "result") {
      const place = item.probe || results === "under their steps" ? placeUnder(item.step) : answer;
      place.splice(positionOfResult(place, item.step), 0, message);
      placeOfResult.set(item.result, place);
    } else if (item.kind === "chart") {
      const place = placeOfResult.get(item.result) ?? answer;
      place.splice(positionAfterCharts(place, item.result), 0, message);
    } else {
      answer.push(message);
    }
  }
  return { answer, work };
}

/** Parallel queries finish in any order, so a result goes before those of later steps. */
function positionOfResult(placed: Message[], step: number | null | undefined): number {
  if (typeof step !== "number") return placed.length;
  const later = placed.findIndex(({ item }) => item.kind === "result" && (item.step ?? -1) > step);
  return later < 0 ? placed.length : later;
}

/** A chart goes right after its result and that result's other charts, whenever it arrived. */
function positionAfterCharts(placed: Message[], resultId: string): number {
  const sibling = placed.findLastIndex(
    ({ item }) => (item.kind === "result" || item.kind === "chart") && item.result === resultId,
  );
  return sibling < 0 ? placed.length : sibling + 1;
}

/** These messages of the work, each followed by all that lies under it. */
export function withDescendants(work: Work, messages: Message[]): Message[] {
  return messages.flatMap((message) => [
    message,
    ...withDescendants(work, work.children.get(message.id) ?? []),
  ]);
}

/** Whether it is a chart of a result among these messages. */
export function isChartOf({ item }: Message, messages: Message[]): boolean {
  if (item.kind !== "chart") return false;
  return messages.some(
    (other) => other.item.kind === "result" && other.item.result === item.result,
  );
}

/** A group holds one result at most, so that no table is drawn anew when its neighbours move. */
export function groupBySpeaker(messages: Message[]): SpeakerGroup[] {
  const groups: SpeakerGroup[] = [];
  for (const message of messages) {
    const { id, speaker, at } = message;
    const last = groups.at(-1);
    const isSecondResult = message.item.kind === "result" && last?.messages.some(isKind("result"));
    // A chart is drawn inside its result's card.
    const isOfLastResult = isChartOf(message, last?.messages ?? []);
    if (last && (isOfLastResult || (last.speaker.name === speaker.name && !isSecondResult)))
      last.messages.push(message);
    else groups.push({ id, speaker, at, messages: [message] });
  }
  return groups;
}
