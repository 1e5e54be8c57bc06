// A page that stays open while its server is upgraded meets values that it does not know.
import type { Page } from "@playwright/test";
import { expectAccessible } from "../support/accessibility";
import { PENGUINS } from "../support/candela";
import { ended, work } from "../support/chat-page";
import { button, expectRows, link } from "../support/locators";
import { expect, test } from "../support/test";

const SNAPSHOT = /api\/conversations\/[^/?]+$/;
const CANNOT_SHOW = "This page cannot show this item.";
const AT = "2026-01-01T00:00:00Z";
const UNKNOWN_EVENT = { type: "confetti", turn: 50 };
const STARTED = { type: "turn_started", turn: 50, text: "Later", at: AT, built_in: true };

function itemEvent(id: number, item: object) {
  return { type: "item", turn: 50, id, speaker: { name: "Analyst", avatar: null }, at: AT, item };
}

function text(words: string) {
  return { kind: "text", text: words, stale: false, figures: [], actions: [] };
}

async function reloadWithMoreEvents(page: Page, events: object[]): Promise<void> {
  await page.route(SNAPSHOT, async (route) => {
    const response = await route.fetch();
    const snapshot = await response.json();
    await route.fulfill({ json: { ...snapshot, events: [...snapshot.events, ...events] } });
  });
  await page.reload();
}

test("an unknown event in the stream is skipped", async ({ page, serve, chat }) => {
  await serve([PENGUINS]);
  const first = await chat.ask("SELECT 1 AS one");
  const events = [STARTED, UNKNOWN_EVENT, itemEvent(500, text("After it."))];
  const body = events
    .map((event, index) => `id: ${1000 + index}\ndata: ${JSON.stringify(event)}\n\n`)
    .join("");
  await page.route(/\/events\?/, (route) =>
    route.fulfill({ contentType: "text/event-stream", body }),
  );
  await page.reload();

  await expect(chat.turn("Later")).toContainText("After it.");
  await expectRows(first, [["1"]]);
});

test("unknown items and statuses leave the rest of a turn readable", async ({
  page,
  serve,
  chat,
}) => {
  await serve([PENGUINS]);
  await chat.ask("SELECT 1 AS one");
  const form = { fields: [], problem: null };
  await reloadWithMoreEvents(page, [
    STARTED,
    UNKNOWN_EVENT,
    itemEvent(500, {
      kind: "step",
      title: "Nap",
      status: "paused",
      detail: "",
      parent: null,
      role: "rest",
    }),
    itemEvent(501, { kind: "hologram" }),
    { type: "append", id: 501, text: "more" },
    itemEvent(502, { kind: "prompt", text: "Which?", form, state: "delegated", expires: null }),
    itemEvent(503, text("After it.")),
    { type: "turn_ended", turn: 50, status: "postponed" },
  ]);

  const turn = chat.turn("Later");
  await ended(turn, "postponed");
  await expect(turn.locator(".speaker-block").first().locator("> :not(.speaker)")).toContainText([
    CANNOT_SHOW,
    "This question is not open.",
    "After it.",
  ]);
  await work(turn).click();
  await expect(turn).toContainText("Nap, paused");
  await expectAccessible(page);
  await chat.message.fill("SELECT 2");
  await expect(button(page, "Send")).toBeEnabled();
});

test("a table of an unknown origin is listed", async ({ page, serve, chat }) => {
  await page.route("**/api/tables", async (route) => {
    const response = await route.fetch();
    const listing = await response.json();
    listing.tables[0].origin = "satellite";
    await route.fulfill({ json: listing });
  });
  await serve([PENGUINS]);
  await expect(chat.table("penguins")).toContainText("344 rows");
});

test("a view of an unknown kind says so on its dashboard", async ({ page, serve, chat }) => {
  await serve([PENGUINS]);
  await button(await chat.ask("SELECT species FROM penguins"), "Pin table").click();
  await button(chat.dialog, "Pin").click();
  await page.route(/\/views\//, (route) => route.fulfill({ json: { kind: "hologram" } }));
  await link(page, "Open the dashboard").click();
  await expect(page.getByRole("figure")).toContainText(CANNOT_SHOW);
});
