import type { Locator, Page } from "@playwright/test";
import { expectAccessible, expectNoSidewaysScroll } from "../support/accessibility";
import { ChatPage, editSql, result } from "../support/chat-page";
import { Gate } from "../support/gate";
import { button, expectRows, field, labelsOf, marks } from "../support/locators";
import { ScriptedModel } from "../support/model";
import { signIn, TOKENS } from "../support/people";
import { BY_MONTH, ordersCsv } from "../support/revenue";
import { expect, test } from "../support/test";

const BY_MONTH_QUESTION = "Revenue by month";
const TOTAL_QUESTION = "And in all?";
const NOVEMBER_ONLY =
  "SELECT '2025-11' AS month, sum(amount) AS revenue FROM orders WHERE day > '2025-11-01'";

/** Two turns, of which the second reads the result of the first, draws it and explains it. */
function twoTurns(): ScriptedModel {
  const sql = "SELECT 'all' AS span, sum(revenue) AS total FROM by_month";
  return new ScriptedModel()
    .round({ steps: [BY_MONTH], next: "finish" })
    .round({
      steps: [
        { agent: "SQL", instruction: "Revenue in all", name: "in_all", sql },
        { agent: "VegaLite", instruction: "One bar", reads: ["in_all"] },
        { agent: "Analyst", instruction: "Give the total", reads: ["in_all"] },
      ],
      next: "finish",
    })
    .reply("chart", { mark: "bar", x: "span", y: "total" })
    .say("Revenue was 18,414 in all.");
}

async function askBothAndEditTheFirst(chat: ChatPage): Promise<Locator> {
  const first = await chat.ask(BY_MONTH_QUESTION);
  const second = await chat.ask(TOTAL_QUESTION);
  await expect(button(second, "18,414")).toBeVisible();
  await editSql(result(first, "by_month"), NOVEMBER_ONLY);
  await expectRows(first, [["2025-11", "3,338"]]);
  return second;
}

async function expectStale(page: Page): Promise<void> {
  const chat = new ChatPage(page);
  const turn = chat.turn(TOTAL_QUESTION);
  await expect(result(turn, "in_all")).toContainText("Stale");
  await expect(turn.locator(".chart-card")).toContainText("Stale");
  await expect(turn.locator(".text-message")).toContainText("Stale");
  await expect(turn.locator(".figure")).toHaveCount(0);
  await expect(chat.turn(BY_MONTH_QUESTION)).not.toContainText("Stale");
}

async function expectUpToDate(page: Page): Promise<void> {
  const turn = new ChatPage(page).turn(TOTAL_QUESTION);
  await expectRows(turn, [["all", "3,338"]]);
  await expect.poll(() => labelsOf(marks(turn, "bar"))).toEqual([expect.stringMatching(/3,?338/)]);
  await expect(button(turn, "3,338")).toBeVisible();
  await expect(page.getByRole("main")).not.toContainText(/stale/i);
}

test("an edit marks a later turn as stale, and one click runs it again, in every tab", async ({
  page,
  serve,
  chat,
  write,
  otherBrowser,
}) => {
  const model = twoTurns().say("Revenue was 3,338 in all.");
  await serve([await write("orders.csv", ordersCsv())], { model });
  await askBothAndEditTheFirst(chat);
  await expectStale(page);
  await expect(result(page, "by_month").getByRole("heading")).toHaveText("Edited query");
  await expect(page.getByText("1 result and 1 explanation are stale.")).toBeInViewport();
  await expectAccessible(page);

  const otherTab = await otherBrowser();
  await otherTab.setViewportSize({ width: 360, height: 720 });
  await otherTab.goto(page.url());
  await expectStale(otherTab);
  await expect(button(otherTab, "Run again")).toBeInViewport();
  await expectNoSidewaysScroll(otherTab);

  await button(page, "Run again").press("Enter");
  await expectUpToDate(page);
  await expect(chat.feed).toBeFocused();
  await expectUpToDate(otherTab);
  await page.reload();
  await expectUpToDate(page);
});

test("running again can be stopped, and what is left stays stale", async ({
  page,
  serve,
  chat,
  write,
}) => {
  const writing = new Gate();
  const model = twoTurns().say(writing);
  await serve([await write("orders.csv", ordersCsv())], { model });
  const turn = await askBothAndEditTheFirst(chat);

  await button(page, "Run again").click();
  await writing.reached;
  await expect(page.getByText("Running again…")).toBeVisible();
  await button(page, "Stop").click();
  await expect(page.getByText("1 explanation is stale.")).toBeVisible();
  await expectRows(turn, [["all", "3,338"]]);
  await expect(turn.locator(".text-message")).toContainText("Stale");
  await expect.poll(() => model.abandoned).toBe(1);
  await expect(page.locator(".toast")).toHaveCount(0);
});

test("a query that no longer runs says why, and stays stale", async ({
  page,
  serve,
  chat,
  write,
}) => {
  await serve([await write("orders.csv", ordersCsv())], { model: twoTurns() });
  const first = await chat.ask(BY_MONTH_QUESTION);
  await chat.ask(TOTAL_QUESTION);
  await editSql(result(first, "by_month"), "SELECT 1 AS one");

  await button(page, "Run again").click();
  await expect(page.locator(".toast")).toContainText(/in_all could not be run again.*revenue/);
  await expectStale(page);
  await expect(button(page, "Run again")).toBeEnabled();
});

test("the reader of a shared link sees what is stale, but no button", async ({
  page,
  serve,
  chat,
  write,
  otherBrowser,
}) => {
  await serve([await write("orders.csv", ordersCsv()), ...TOKENS], { model: twoTurns() });
  await signIn(page, "ada");
  await askBothAndEditTheFirst(chat);
  await expect(button(page, "Run again")).toBeVisible();
  await button(page, "Share").click();
  await button(page, "Create link").click();

  const reader = await otherBrowser();
  await reader.goto(await field(page, "Link").inputValue());
  await signIn(reader, "grace");
  await expectStale(reader);
  await expect(button(reader, "Run again")).toHaveCount(0);
});
