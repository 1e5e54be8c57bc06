// Decides how the messages of one turn are laid out.
import type { Speaker } from "../api/types";
import { type ItemOf, isKind, type Message } from "./feed";

export type Step = Message<ItemOf<"step">>;

export interface SpeakerGroup {
  /** The id of its first message. */
  id: number;
  speaker: Speaker;
  at: string;
  messages: Message[];
}

/** The steps under each step, by its id. A step whose parent is unknown stays at the top. */
export function nestSteps(messages: Message[]): Map<number, Step[]> {
  const children = new Map<number, Step[]>();
  for (const step of messages.filter(isKind("step"))) {
    if (step.item.parent !== null) children.get(step.item.parent)?.push(step);
    children.set(step.id, []);
  }
  return children;
}

/** The messages outside any step, with each chart right after its result whenever it arrived. */
export function readingOrder(messages: Message[], children: Map<number, Step[]>): Message[] {
  const nested = new Set([...children.values()].flat().map(({ id }) => id));
  const ordered: Message[] = [];
  for (const message of messages) {
    if (nested.has(message.id)) continue;
    const { item } = message;
    const sibling =
      item.kind === "chart"
        ? ordered.findLastIndex(
            (other) => "result" in other.item && other.item.result === item.result,
          )
        : -1;
    ordered.splice(sibling < 0 ? ordered.length : sibling + 1, 0, message);
  }
  return ordered;
}

export function groupBySpeaker(messages: Message[]): SpeakerGroup[] {
  const groups: SpeakerGroup[] = [];
  for (const message of messages) {
    const last = groups.at(-1);
    if (last?.speaker.name === message.speaker.name) last.messages.push(message);
    else
      groups.push({
        id: message.id,
        speaker: message.speaker,
        at: message.at,
        messages: [message],
      });
  }
  return groups;
}
