// Puts a turn's work in a few words.
import { plural } from "../lib/format";
import { type Work, withDescendants } from "./arrange";
import { type ItemOf, isKind, type Message } from "./feed";

export function isFailedStep({ item }: Message): boolean {
  return item.kind === "step" && item.status === "failed";
}

/** What a step does, and which agent does it. */
export function labelOf({ item, speaker }: Message<ItemOf<"step">>): {
  action: string;
  agent?: string;
} {
  if (speaker.name === item.title) return { action: item.title };
  if (speaker.name !== "Planner") return { action: item.title, agent: speaker.name };
  // Older logs have the agent in the title.
  const [, agent, action = item.title] = /^(\w+): (.+)$/s.exec(item.title) ?? [];
  return { action, agent };
}

/** Such as "3 rounds, 5 queries". Work that has neither is counted in steps. */
export function describeWork(messages: Message[]): string {
  const steps = messages.filter(isKind("step"));
  const rounds = steps.filter(({ item }) => item.role === "round").length;
  const queries = messages.filter(isKind("result")).filter(({ item }) => item.sql).length;

  const parts: string[] = [];
  if (rounds > 0) parts.push(plural(rounds, "round"));
  if (queries > 0) parts.push(plural(queries, "query", "queries"));
  return parts.join(", ") || plural(steps.length, "step");
}

/** A failure also fails the steps above it, but is counted once. */
export function countFailures(work: Work): number {
  const failed = withDescendants(work, work.top).filter(isFailedStep);
  const causes = failed.filter(({ id }) => {
    const below = withDescendants(work, work.children.get(id) ?? []);
    return !below.some(isFailedStep);
  });
  return causes.length;
}

/** What the newest running step does, unless that is a whole round. */
export function currentActivity(messages: Message[]): string | undefined {
  const running = messages
    .filter(isKind("step"))
    .findLast(({ item }) => item.status === "running" && item.parent !== null);
  return running && labelOf(running).action;
}
