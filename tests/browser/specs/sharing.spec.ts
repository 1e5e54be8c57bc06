import type { Locator, Page } from "@playwright/test";
import { expectAccessible, expectNoSidewaysScroll } from "../support/accessibility";
import { PENGUINS } from "../support/candela";
import { ChatPage } from "../support/chat-page";
import { button, downloadFromMenu, expectRows, field, link, marks } from "../support/locators";
import { ScriptedModel } from "../support/model";
import { MASS_CHART, MASS_ROWS, MASS_SQL, PLOT_MASS } from "../support/penguins";
import { signIn, TOKENS } from "../support/people";
import { expect, test } from "../support/test";

const heading = (page: Page) => page.getByRole("heading", { level: 1 });

/** The names of every button that has one of its own, which leaves out headers and steps. */
function tools(scope: Locator): Promise<string[]> {
  return scope
    .locator("button[aria-label]")
    .evaluateAll((found) => [...new Set(found.map((button) => button.ariaLabel ?? ""))].sort());
}

async function createLink(page: Page): Promise<string> {
  await button(page, "Share").click();
  await button(page, "Create link").click();
  await button(page, "Copy link").click();
  const shown = await field(page, "Link").inputValue();
  await expect.poll(() => page.evaluate(() => navigator.clipboard.readText())).toBe(shown);
  return shown;
}

async function revokeLink(page: Page): Promise<void> {
  await button(page, "Share").click();
  await button(page, "Revoke link").click();
  await expect(page.getByText("The link no longer works.")).toBeVisible();
}

test("a shared conversation is read live, cannot be changed, and ends when revoked", async ({
  page,
  serve,
  chat,
  otherBrowser,
}) => {
  const model = new ScriptedModel()
    .plan(["SQL", "VegaLite"], MASS_SQL)
    .reply("chart", MASS_CHART)
    .clarify("Which island?", ["Biscoe", "Dream"]);
  await serve([PENGUINS, ...TOKENS], { model });
  await signIn(page, "ada");
  await chat.ask(PLOT_MASS);
  const address = await createLink(page);
  await expectAccessible(page);
  await button(chat.dialog, "Close").click();

  const reader = await otherBrowser();
  const shared = new ChatPage(reader);
  const refused: string[] = [];
  await reader.goto(address);
  await signIn(reader, "grace");
  reader.on("response", (response) => response.status() < 400 || refused.push(response.url()));
  await reader.reload();
  await expect(heading(reader)).toHaveText(PLOT_MASS);
  await expect(reader.getByText("shared, read-only conversation")).toBeVisible();
  const turn = shared.turn(PLOT_MASS);
  await expectRows(turn, MASS_ROWS);
  await expect(marks(turn, "bar")).toHaveCount(3);
  const csv = await downloadFromMenu(turn, "Download table", "CSV");
  expect(csv.bytes.toString()).toContain("Gentoo,5076");
  const markdown = await downloadFromMenu(reader, "Export", "Markdown");
  expect(markdown.bytes.toString()).toContain(PLOT_MASS);

  await chat.send("Count them on the island");
  await expect(page.getByRole("form", { name: "Your answer" })).toBeVisible();
  await expect(reader.getByText("waits for the conversation’s owner")).toBeVisible();
  await expect(button(reader, "Submit")).toBeHidden();
  await expect(shared.message).toBeHidden();
  await expect(shared.sources).toBeHidden();
  await expect
    .poll(() => tools(reader.getByRole("main")))
    .toEqual([
      "Copy SQL",
      "Copy answer",
      "Copy question",
      "Download chart",
      "Download table",
      "Export",
      "Filter rows",
      "Navigation",
      "Pivot",
    ]);
  expect(refused, "the page asks for nothing that a reader may not have").toEqual([]);
  await expectAccessible(reader);

  await revokeLink(page);
  await expect(heading(reader)).toHaveText("Conversation not found");
  await button(page, "Create link").click();
  await expect(field(page, "Link")).not.toHaveValue(address);
});

test("a shared dashboard is filtered by its reader, and ends when revoked", async ({
  page,
  serve,
  chat,
  otherBrowser,
}) => {
  await serve([PENGUINS, ...TOKENS]);
  await signIn(page, "ada");
  await button(await chat.ask(PLOT_MASS), "Pin chart").click();
  await button(chat.dialog, "Pin").click();
  await link(page, "Open the dashboard").click();
  await button(page, "Add filters").click();
  await chat.dialog.getByRole("checkbox", { name: "species" }).check();
  await button(chat.dialog, "Save").click();
  const address = await createLink(page);
  await button(chat.dialog, "Close").click();

  const reader = await otherBrowser();
  await reader.goto(address);
  await signIn(reader, "grace");
  await expect(heading(reader)).toHaveText("My dashboard");
  await expect(reader.getByText("shared, read-only dashboard")).toBeVisible();
  await expect(marks(reader, "bar")).toHaveCount(3);
  await reader.getByRole("checkbox", { name: "Gentoo" }).check();
  await expect(marks(reader, "bar")).toHaveCount(1);
  await reader.reload();
  await expect(marks(reader, "bar")).toHaveCount(1);
  await expect
    .poll(() => tools(reader.getByRole("main")))
    .toEqual(["Download", "Navigation", "Refresh"]);
  await expect(field(reader, "Ask about this data")).toBeHidden();
  await expect(link(reader, "Download spec")).toBeHidden();
  await expectAccessible(reader);

  await page.setViewportSize({ width: 360, height: 720 });
  await expectNoSidewaysScroll(page);
  await revokeLink(page);
  await reader.reload();
  await expect(reader.getByRole("alert")).toBeVisible();
  await expect(reader.getByRole("figure")).toHaveCount(0);
});
