import type { Page } from "@playwright/test";
import { expectAccessible, expectNoSidewaysScroll } from "../support/accessibility";
import type { ChatPage } from "../support/chat-page";
import { button, downloadFromMenu, field, link, marks, ready } from "../support/locators";
import { expect, test } from "../support/test";

const SALES = "region,amount\nNorth,1234\nSouth,820\nWest,315\n";
const BY_REGION = "SELECT region, sum(amount) AS revenue FROM sales GROUP BY 1 ORDER BY 2 DESC";
const TOTAL = "SELECT sum(amount) AS total FROM sales";

const block = (page: Page, kind: string) => page.locator(`.${kind}-block`).first();
const headings = (page: Page) => page.locator(".heading-block h3");

async function writeUp(page: Page, chat: ChatPage, queries = [BY_REGION]): Promise<void> {
  for (const query of queries) await chat.ask(query);
  await link(await chat.ask("Write this up for my manager"), "Open the report").click();
  await expect(marks(page, "bar")).toHaveCount(3);
}

async function startTyping(page: Page, text: string): Promise<void> {
  await button(block(page, "text"), "Edit text").press("Enter");
  await field(page, "Text").fill(text);
}

test("the button writes a report of the ticked results, and the sidebar lists it", async ({
  page,
  serve,
  write,
  chat,
}) => {
  await serve([await write("sales.csv", SALES)]);
  await chat.ask(BY_REGION);
  await chat.ask(TOTAL);
  await button(page, "Write a report").click();
  await chat.dialog.getByRole("checkbox", { name: TOTAL }).uncheck();
  await field(page, "Title").fill("Sales in short");
  await expectAccessible(page);
  await button(page, "Write the report").click();
  await expect(link(page, "Sales in short")).toHaveAttribute("aria-current", "page");
  await expect(page.locator(".report-query .sql")).toHaveText([BY_REGION]);
  await expect(marks(page, "bar")).toHaveCount(3);
  await expectAccessible(page);
});

test("an edited text has its figures linked or marked", async ({ page, serve, write, chat }) => {
  await serve([await write("sales.csv", SALES)]);
  await writeUp(page, chat);
  await startTyping(page, "West sold 315. South sold 900.");
  await expectAccessible(page);
  await page.keyboard.press("ControlOrMeta+Enter");
  await expect(block(page, "text").locator("mark")).toHaveText("900 unverified");
  await button(block(page, "text"), "315").press("Enter");
  await expect(page.locator("td.cited")).toHaveText("315");
  await expect(page.locator("td.cited")).toBeFocused();
});

test("a text is added by mouse", async ({ page, serve, write, chat }) => {
  await serve([await write("sales.csv", SALES)]);
  await writeUp(page, chat);
  await block(page, "summary").hover();
  await button(block(page, "summary"), "Add below").click();
  await button(page, "Text").click();
  await field(page, "Text").fill("A word first.");
  await button(page, "Save").click();
  await expect(block(page, "text").locator(".markdown")).toHaveText("A word first.");
});

test("a section is moved, removed and brought back by keyboard", async ({
  page,
  serve,
  write,
  chat,
}) => {
  await serve([await write("sales.csv", SALES)]);
  await writeUp(page, chat, [BY_REGION, TOTAL]);
  await button(block(page, "heading"), "Move section down").press("Enter");
  await expect(headings(page)).toHaveText(["Total", "Revenue by region"]);
  await expect(button(page, "Move section down").last()).toBeFocused();
  await button(block(page, "heading"), "Remove section").press("Enter");
  await expect(page.locator(".report-tiles")).toHaveCount(0);
  await expect(button(page, "Undo")).toBeFocused();
  await page.keyboard.press("Enter");
  await expect(page.locator(".report-tiles dd")).toHaveText("2,369");
});

test("a table shows the chosen rows and columns, and figures still find their cells", async ({
  page,
  serve,
  write,
  chat,
}) => {
  await serve([await write("sales.csv", SALES)]);
  await writeUp(page, chat);
  await button(page, "Rows and columns").press("Enter");
  await chat.dialog.getByRole("spinbutton").fill("2");
  await field(chat.dialog, "region").uncheck();
  await expectAccessible(page);
  await button(page, "Apply").click();
  await expect(page.locator(".report-table td")).toHaveText(["1,234", "820"]);
  await button(block(page, "text"), "820").click();
  await expect(page.locator("td.cited")).toHaveText("820");
});

test("Refresh marks a text that no longer holds, until it is rewritten", async ({
  page,
  serve,
  write,
  chat,
}) => {
  await serve([await write("sales.csv", SALES)]);
  await writeUp(page, chat);
  await write("sales.csv", `${SALES}South,1111\nEast,5\n`);
  await button(page, "Refresh").click();
  await expect(block(page, "text").locator("mark")).toHaveText("820 out of date");
  await expect(marks(page, "bar")).toHaveCount(4);
  await expectAccessible(page);
  await button(block(page, "text"), "Rewrite from the data").click();
  await expect(block(page, "text")).toContainText("highest for South (1,931)");
  await expect(block(page, "text").locator(".notice")).toHaveCount(0);
});

test("a change on an old version is refused, and what was typed is kept", async ({
  page,
  serve,
  write,
  chat,
  otherBrowser,
}) => {
  await serve([await write("sales.csv", SALES)]);
  await writeUp(page, chat);
  await startTyping(page, "Mine.");
  const other = await otherBrowser();
  await other.goto(page.url());
  await button(block(other, "text"), "Remove text").press("Enter");
  await expect(other.locator(".text-block")).toHaveCount(0);
  await button(page, "Save").click();
  await expect(page.getByText("The report has changed since you opened it")).toBeVisible();
  await expect(field(page, "Text")).toHaveValue("Mine.");
  await button(page, "Save").click();
  await expect(block(page, "text").locator(".markdown")).toHaveText("Mine.");
});

test("a link's reader has no tools, also on a phone", async ({
  page,
  serve,
  write,
  chat,
  otherBrowser,
}) => {
  await serve([await write("sales.csv", SALES)]);
  await writeUp(page, chat);
  await button(page, "Share").click();
  await button(page, "Create link").click();
  const reader = await otherBrowser();
  await reader.setViewportSize({ width: 375, height: 700 });
  await reader.goto(await field(page, "Link").inputValue());
  await ready(reader);
  await expect(marks(reader, "bar")).toHaveCount(3);
  await expect(reader.locator(".block-tools")).toHaveCount(0);
  await expect(button(reader, "Refresh")).toHaveCount(0);
  await expectNoSidewaysScroll(reader);
  await expectAccessible(reader);
});

test("the HTML export shows its chart with no server", async ({ page, serve, write, chat }) => {
  const candela = await serve([await write("sales.csv", SALES)]);
  await writeUp(page, chat);
  const { name, bytes } = await downloadFromMenu(page, "Export", "HTML, to send or print");
  await candela.kill();
  expect(name).toBe("revenue_by_region.html");
  await page.goto(`file://${await write(name, bytes)}`);
  const chart = page.getByRole("img", { name: "Bar chart of Revenue by Region" });
  expect(await chart.evaluate((image: HTMLImageElement) => image.naturalWidth)).toBe(640);
});
