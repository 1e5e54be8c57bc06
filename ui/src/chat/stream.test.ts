// @vitest-environment jsdom
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { ApiError, UNREACHABLE } from "../api/http";
import type { Snapshot } from "../api/types";
import { followConversation } from "./stream";

let sources: FakeSource[];
let stop: () => void;

class FakeSource {
  closed = false;
  onmessage = (_message: { lastEventId: string; data: string }) => {};
  onerror = () => {};
  constructor(readonly url: string) {
    sources.push(this);
  }
  close() {
    this.closed = true;
  }
}

/** Follows a server that gives these replies to requests for a snapshot, in turn. */
async function follow(...replies: (number | ApiError)[]) {
  const listener = { snapshot: vi.fn(), event: vi.fn(), connection: vi.fn() };
  async function snapshot(): Promise<Snapshot> {
    const seq = replies.shift();
    if (typeof seq !== "number") throw seq;
    return { id: "a", title: "", seq, events: [], read_only: false };
  }
  stop = followConversation({ snapshot, eventsUrl: (after) => `after=${after}` }, listener);
  await vi.runAllTimersAsync();
  return listener;
}

beforeEach(() => {
  sources = [];
  vi.useFakeTimers();
  vi.stubGlobal("EventSource", FakeSource);
});
afterEach(() => stop());

test("an event is applied once, however often it arrives", async () => {
  const listener = await follow(4);
  for (const seq of ["4", "5", "5", "6"]) sources[0]?.onmessage({ lastEventId: seq, data: seq });
  expect(listener.event.mock.calls).toEqual([[5], [6]]);
});

test("after a break it keeps trying, and resumes from a new snapshot", async () => {
  const listener = await follow(4, new ApiError(UNREACHABLE), new ApiError(502), 9);
  sources[0]?.onerror();
  expect(listener.connection).toHaveBeenLastCalledWith("lost");
  await vi.runAllTimersAsync();
  expect(sources).toMatchObject([
    { url: "after=4", closed: true },
    { url: "after=9", closed: false },
  ]);
});

test("a deleted conversation is not asked for again", async () => {
  const listener = await follow(new ApiError(404), 1);
  expect(listener.connection.mock.calls).toEqual([["missing"]]);
  expect(sources).toEqual([]);
});

test("a tab gives up its connection while it is hidden", async () => {
  await follow(1, 2);
  const hidden = vi.spyOn(document, "hidden", "get").mockReturnValue(true);
  document.dispatchEvent(new Event("visibilitychange"));
  expect(sources).toMatchObject([{ closed: true }]);
  hidden.mockRestore();
  document.dispatchEvent(new Event("visibilitychange"));
  await vi.runAllTimersAsync();
  expect(sources[1]).toMatchObject({ url: "after=2", closed: false });
});
