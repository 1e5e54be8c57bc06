import { describe, expect, test } from "vitest";
import type { Event, Item } from "../api/types";
import { groupBySpeaker, nestSteps, readingOrder } from "./arrange";
import { applyEvent, type Feed } from "./feed";
import { answerMarkdown, describeOutcome } from "./outcome";

const at = "2026-01-01T00:00:00Z";
const started = (turn: number): Event => ({
  type: "turn_started",
  turn,
  text: `Question ${turn}`,
  at,
  built_in: false,
});
const put = (id: number, item: Item, name = "Analyst", turn = 1): Event => ({
  type: "item",
  turn,
  id,
  speaker: { name, avatar: null },
  at,
  item,
});
const text = (text: string): Item => ({
  kind: "text",
  text,
  stale: false,
  figures: [],
  actions: [],
});
const step = (parent: number | null): Item => ({
  kind: "step",
  title: "Step",
  status: "done",
  detail: "",
  parent,
});
const result: Item = {
  kind: "result",
  result: "r",
  sql: "SELECT 1",
  columns: [],
  rows: 1,
  notes: [],
  warnings: [],
};
const chart = (result: string): Item => ({ kind: "chart", result, chart: null, custom: null });

const replay = (...events: Event[]): Feed => events.reduce(applyEvent, []);
const messagesOf = (...events: Event[]) => replay(started(1), ...events)[0]?.messages ?? [];
const ids = (list: { id: number }[] = []) => list.map(({ id }) => id);

describe("events", () => {
  test("a turn runs until it ends, and then takes a reaction", () => {
    expect(replay(started(1))).toMatchObject([{ number: 1, status: "running", reaction: null }]);
    const feed = replay(
      started(1),
      { type: "turn_ended", turn: 1, status: "stopped" },
      { type: "reaction", turn: 1, reaction: "up" },
    );
    expect(feed).toMatchObject([{ status: "stopped", reaction: "up" }]);
  });

  test("an item of a known id is replaced where it stands", () => {
    expect(messagesOf(put(1, text("a")), put(2, text("b")), put(1, text("c")))).toMatchObject([
      { id: 1, item: { text: "c" }, revision: 1 },
      { id: 2, item: { text: "b" }, revision: 0 },
    ]);
  });

  test("append extends a text or a step's detail", () => {
    const messages = messagesOf(
      put(1, text("a")),
      put(2, step(null)),
      { type: "append", id: 1, text: "b" },
      { type: "append", id: 2, text: "c" },
    );
    expect(messages).toMatchObject([{ item: { text: "ab" } }, { item: { detail: "c" } }]);
  });

  test("removal drops that turn and later ones", () => {
    const feed = replay(started(1), started(2), started(5), { type: "removed", from_turn: 2 });
    expect(feed.map(({ number }) => number)).toEqual([1]);
  });

  test("events for what is gone change nothing", () => {
    const feed = replay(started(2));
    expect(applyEvent(feed, put(1, text("late")))).toBe(feed);
    expect(applyEvent(feed, { type: "append", id: 9, text: "late" })).toBe(feed);
  });

  test("untouched turns keep their identity", () => {
    const before = replay(started(1), started(2), put(1, text("a"), "Analyst", 2));
    const after = applyEvent(before, { type: "append", id: 1, text: "b" });
    expect(after[0]).toBe(before[0]);
    expect(before[1]?.messages[0]?.item).toEqual(text("a"));
  });
});

describe("layout", () => {
  const order = (...events: Event[]) => {
    const messages = messagesOf(...events);
    return ids(readingOrder(messages, nestSteps(messages)));
  };

  test("steps nest, and one with an unknown parent stays visible", () => {
    const events = [
      put(1, step(null)),
      put(2, step(1)),
      put(3, step(2)),
      put(4, step(99)),
      put(5, step(5)),
    ];
    const children = nestSteps(messagesOf(...events));
    expect([ids(children.get(1)), ids(children.get(2))]).toEqual([[2], [3]]);
    expect(order(...events)).toEqual([1, 4, 5]);
  });

  test("a chart follows its result even when the text came first", () => {
    expect(order(put(1, result), put(2, text("a")), put(3, chart("r")))).toEqual([1, 3, 2]);
  });

  test("a chart of an earlier turn's result stays where it came", () => {
    expect(order(put(1, text("a")), put(2, chart("earlier")))).toEqual([1, 2]);
  });

  test("only consecutive messages of a speaker merge", () => {
    const groups = groupBySpeaker(
      messagesOf(put(1, text("a")), put(2, text("b")), put(3, result, "SQL"), put(4, text("c"))),
    );
    expect(groups.map(({ messages }) => ids(messages))).toEqual([[1, 2], [3], [4]]);
  });
});

test("a finished turn is put in words and in Markdown", () => {
  const feed = replay(started(1), put(1, result), put(2, text("**One** row.")), {
    type: "turn_ended",
    turn: 1,
    status: "answered",
  });
  expect(feed.map(describeOutcome)).toEqual(["Answered. A table of 1 row. One row."]);
  expect(feed.map(answerMarkdown)).toEqual(["```sql\nSELECT 1\n```\n\n**One** row."]);
});
