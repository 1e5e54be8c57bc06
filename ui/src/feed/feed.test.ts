import { describe, expect, test } from "vitest";
import type { Event, Item } from "../api/types";
import { arrangeTurn, groupBySpeaker, layOutTurn } from "./arrange";
import { applyEvent, type Feed, isKind } from "./feed";
import { gatherCaveats } from "./gather-caveats";
import { answerMarkdown, describeOutcome } from "./outcome";
import { allResults, resultName, resultOfFigure } from "./results";
import { countFailures, labelOf } from "./work";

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

  test("an unknown event changes nothing", () => {
    const feed = replay(started(1));
    expect(applyEvent(feed, JSON.parse('{"type": "confetti", "turn": 1}'))).toBe(feed);
  });

  test("untouched turns keep their identity", () => {
    const before = replay(started(1), started(2), put(1, text("a"), "Analyst", 2));
    const after = applyEvent(before, { type: "append", id: 1, text: "b" });
    expect(after[0]).toBe(before[0]);
    expect(before[1]?.messages[0]?.item).toEqual(text("a"));
  });
});

describe("layout", () => {
  const layout = (...events: Event[]) => arrangeTurn(messagesOf(...events));
  const order = (...events: Event[]) => ids(layout(...events).answer);

  test("steps nest, and one with an unknown parent stays visible", () => {
    const { work } = layout(
      put(1, step(null)),
      put(2, step(1)),
      put(3, step(2)),
      put(4, step(99)),
      put(5, step(5)),
    );
    expect([ids(work.children.get(1)), ids(work.children.get(2))]).toEqual([[2], [3]]);
    expect(ids(work.top)).toEqual([1, 4, 5]);
  });

  test("results are in the order of their steps, each with its charts", () => {
    const second = { ...result, result: "second", step: 2 };
    const first = { ...result, result: "first", step: 1 };
    expect(
      order(
        put(3, second),
        put(4, chart("second")),
        put(5, first),
        put(6, text("a")),
        put(7, chart("first")),
      ),
    ).toEqual([5, 7, 3, 4, 6]);
  });

  test("a result that turns into a probe moves under its step, with its chart", () => {
    const { answer, work } = layout(
      put(1, step(null)),
      put(2, { ...result, step: 1 }),
      put(3, chart("r")),
      put(2, { ...result, step: 1, probe: true }),
    );
    expect(answer).toEqual([]);
    expect(ids(work.children.get(1))).toEqual([2, 3]);
  });

  const parts = (running: boolean, ...events: Event[]) => {
    const { lead, body, work } = layOutTurn(messagesOf(...events), running);
    return { lead: ids(lead), body: ids(body), underStep: ids(work.children.get(1)) };
  };
  const explained = [
    put(1, step(null)),
    put(2, { ...result, step: 1 }, "SQL"),
    put(3, chart("r"), "VegaLite"),
    put(4, text("a")),
  ];

  test("the explanation leads, though it came last", () => {
    expect(parts(false, ...explained)).toEqual({ lead: [4], body: [2, 3], underStep: [] });
  });

  test("while the turn runs, its results wait under their steps", () => {
    expect(parts(true, ...explained)).toEqual({ lead: [4], body: [], underStep: [2, 3] });
  });

  test("what an added agent says after its own table stays there, and shows at once", () => {
    const told = [put(2, text("a"), "Audit"), put(3, result, "Audit"), put(4, text("b"), "Audit")];
    expect(parts(true, ...told)).toMatchObject({ lead: [2], body: [3, 4] });
  });

  test("a note is said once, and names its results unless it is of all", () => {
    const results = messagesOf(
      put(1, { ...result, name: "fees", notes: ["Skipped 2 rows.", "Fee is used."] }),
      put(2, { ...result, name: "twice", notes: ["In fees: Skipped 2 rows."] }),
    ).filter(isKind("result"));
    expect(gatherCaveats(results, "notes")).toEqual(["Skipped 2 rows.", "In “fees”: Fee is used."]);
  });

  test("a step of an older log is labelled like a new one", () => {
    const steps = messagesOf(
      put(1, { ...step(null), title: "SQL: Revenue by month" } as Item, "Planner"),
      put(2, { ...step(null), title: "Revenue by month" } as Item, "SQL"),
    ).filter(isKind("step"));
    const label = { action: "Revenue by month", agent: "SQL" };
    expect(steps.map(labelOf)).toEqual([label, label]);
  });

  test("a failure is counted once, however many steps it fails", () => {
    const failed = (parent: number | null) => ({ ...step(parent), status: "failed" as const });
    const { work } = layout(
      put(1, failed(null)),
      put(2, failed(1)),
      put(3, failed(2)),
      put(4, failed(1)),
    );
    expect(countFailures(work)).toBe(2);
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
  expect(feed.map(describeOutcome)).toEqual(["Answered. One row. A table of 1 row."]);
  expect(feed.map(answerMarkdown)).toEqual(["**One** row.\n\n```sql\nSELECT 1\n```"]);
});

test("a copied answer leaves probes out, and its SQL stands alone", () => {
  const lineage = {
    tables: [],
    results: ["p"],
    standalone_sql: "WITH p AS (SELECT 1) SELECT * FROM p",
  };
  const feed = replay(
    started(1),
    put(1, { ...result, result: "p", probe: true }),
    put(2, { ...result, sql: "SELECT * FROM p", lineage }),
  );
  expect(feed.map(answerMarkdown)).toEqual(["```sql\nWITH p AS (SELECT 1) SELECT * FROM p\n```"]);
});

describe("logs from before results had names", () => {
  const results = allResults(
    replay(
      started(1),
      put(1, result, "SQL"),
      started(2),
      put(3, { ...result, result: "later" }, "SQL", 2),
    ),
  );
  const figure = { start: 0, end: 1, supported: true, reason: "", cells: [], result: null };

  test("a result is named by its item", () => {
    expect(results.map(resultName)).toEqual(["result_1", "result_3"]);
  });

  test("a figure belongs to the nearest result before its text", () => {
    expect(resultOfFigure(results, figure, 2)?.id).toBe(1);
    expect(resultOfFigure(results, figure, 4)?.id).toBe(3);
  });
});
