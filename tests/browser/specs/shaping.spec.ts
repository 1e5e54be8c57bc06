import type { Locator, Page } from "@playwright/test";
import { expectAccessible, expectNoSidewaysScroll } from "../support/accessibility";
import {
  choose,
  expectTitles,
  filters,
  openDashboard,
  pinQueries,
  save,
  tile,
} from "../support/boards";
import { example, PENGUINS } from "../support/candela";
import {
  button,
  downloadFromMenu,
  expectRows,
  field,
  link,
  marks,
  replaceCode,
  settled,
  tab,
} from "../support/locators";
import { test as base, expect } from "../support/test";

/** A dashboard with the tiles A, B and C. */
const test = base.extend<{ board: undefined }>({
  board: async ({ page, serve, chat }, use) => {
    await serve([PENGUINS]);
    const queries = ["a", "b", "c"].map((name) => `SELECT count(*) AS ${name} FROM penguins`);
    await pinQueries(page, chat, queries);
    await openDashboard(page);
    await use(undefined);
  },
});

async function boxOf(locator: Locator) {
  return locator.evaluate((element) => element.getBoundingClientRect().toJSON() as DOMRect);
}

async function drag(page: Page, grip: Locator, x: number, y: number) {
  await grip.hover();
  await page.mouse.down();
  await page.mouse.move(x, y, { steps: 4 });
  await page.mouse.up();
}

/** Waits until the server has the change, and opens the page anew. */
async function reopenAfter(page: Page, change: string) {
  await expect(button(page, "Undo")).toHaveAttribute("title", `Undo ${change}`);
  await page.reload();
  await expect(page.getByRole("figure").first()).toBeVisible();
  await settled(page);
}

test("a tile is moved by dragging, and stays there", async ({ page, board: _ }) => {
  const { left, top } = await boxOf(tile(page, "A"));
  await drag(page, button(tile(page, "C"), "Move"), left + 30, top + 70);
  await expectTitles(page, ["C", "A", "B"]);
  await reopenAfter(page, "moving a tile");
  await expectTitles(page, ["C", "A", "B"]);
});

test("a tile is moved by touch on a phone", async ({ page, board: _ }) => {
  await page.setViewportSize({ width: 390, height: 900 });
  await settled(page);
  const grip = await boxOf(button(tile(page, "A"), "Move"));
  const { bottom } = await boxOf(tile(page, "B"));
  const device = await page.context().newCDPSession(page);
  const x = grip.left + grip.width / 2;
  const touch = (type: "touchStart" | "touchMove", y: number) =>
    device.send("Input.dispatchTouchEvent", { type, touchPoints: [{ x, y }] });
  await touch("touchStart", grip.top + grip.height / 2);
  await touch("touchMove", bottom - 40);
  await touch("touchMove", bottom - 10);
  await device.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  await expectTitles(page, ["B", "A", "C"]);
});

test("a tile is dropped on a tab, which shows through it", async ({ page, board: _ }) => {
  await choose(page, "Add", "Tab");
  await field(page, "Title").fill("Mass");
  await save(page);
  await tab(page, "Pinned").click();
  await button(tile(page, "B"), "Move").hover();
  await page.mouse.down();
  const { left, top } = await boxOf(tab(page, "Mass"));
  await page.mouse.move(left + 10, top + 10, { steps: 4 });
  await expect(tile(page, "B")).toHaveCSS("opacity", "0.25");
  await page.mouse.up();
  await expect(tab(page, "Mass")).toHaveAttribute("aria-selected", "true");
  await expectTitles(page, ["B"]);
});

test("a tile is moved by keys in quick succession, and each move is undone", async ({
  page,
  board: _,
}) => {
  await button(tile(page, "A"), "Move").focus();
  await page.keyboard.press("ArrowRight");
  await page.keyboard.press("ArrowRight");
  await expectTitles(page, ["B", "C", "A"]);
  await expect(button(tile(page, "A"), "Move")).toBeFocused();
  await page.keyboard.press("ControlOrMeta+z");
  await expectTitles(page, ["B", "A", "C"]);
  await page.keyboard.press("ControlOrMeta+z");
  await expectTitles(page, ["A", "B", "C"]);
  await page.keyboard.press("ControlOrMeta+Shift+z");
  await expectTitles(page, ["B", "A", "C"]);
});

test("a tile is resized by dragging and by keys", async ({ page, board: _ }) => {
  const grip = button(page, "Resize").first();
  const before = await boxOf(tile(page, "A"));
  await drag(page, grip, before.right + before.width, before.bottom + 100);
  await reopenAfter(page, "resizing a tile");
  const after = await boxOf(tile(page, "A"));
  expect(after.width).toBeGreaterThan(before.width * 2);
  expect(after.height).toBeGreaterThan(before.height + 80);

  for (let presses = 0; presses < 6; presses += 1) await grip.press("ArrowLeft");
  await expect.poll(async () => (await boxOf(tile(page, "A"))).width).toBeCloseTo(before.width);
});

test("a tile is renamed, duplicated, removed and brought back", async ({ page, board: _ }) => {
  await choose(tile(page, "A"), "Tile options", "Rename");
  await field(page, "Title").fill("Birds");
  await save(page);
  await choose(tile(page, "Birds"), "Tile options", "Duplicate");
  await expectTitles(page, ["Birds", "Birds", "B", "C"]);
  await choose(tile(page, "B"), "Tile options", "Remove");
  await expectTitles(page, ["Birds", "Birds", "C"]);
  await expect(button(tile(page, "C"), "Move")).toBeFocused();
  await button(page.locator(".toast"), "Undo").click();
  await expectTitles(page, ["Birds", "Birds", "B", "C"]);
});

test("a tab gets a heading, text, a figure and a tile from another tab", async ({
  page,
  board: _,
}) => {
  await choose(page, "Add", "Tab");
  await field(page, "Title").fill("Mass");
  await save(page);
  await expect(tab(page, "Mass")).toHaveAttribute("aria-selected", "true");
  await choose(page, "Add", "Heading");
  await field(page, "Heading").fill("Mass *in* grams");
  await save(page);
  await choose(page, "Add", "Text");
  await field(page, "Text").fill("Weighed **once**.");
  await save(page);
  await choose(page, "Add", "Figure");
  await field(page, "Summary").selectOption("Highest");
  await field(page, "Of").selectOption("body_mass_g");
  await expect(page.getByRole("region", { name: "Preview" })).toContainText("6,300");
  await expectAccessible(page);
  await save(page);
  await tab(page, "Pinned").click();
  await choose(tile(page, "B"), "Tile options", "Move to Mass");

  await reopenAfter(page, "moving a tile");
  await expectTitles(page, [null, null, "Highest body mass (g)", "B"]);
  await expect(page.getByRole("heading", { name: "Mass *in* grams" })).toBeVisible();
  await expect(page.getByRole("figure").locator("strong")).toHaveText("once");
  await expectAccessible(page);
  await page.setViewportSize({ width: 360, height: 720 });
  await expectNoSidewaysScroll(page);
});

test("a tile's query and chart are edited, and its title follows", async ({ page, board: _ }) => {
  await choose(tile(page, "A"), "Tile options", "Edit");
  const editor = page.getByRole("dialog");
  const query = editor.getByRole("textbox", { name: "Query" });
  await replaceCode(query, "SELECT iland FROM penguins");
  await expect(editor.getByRole("alert")).toContainText("island");
  await replaceCode(query, "SELECT island, count(*) AS birds FROM penguins GROUP BY 1");
  await field(editor, "Show as").selectOption("Chart");
  await expect(marks(editor, "bar")).toHaveCount(3);
  await field(editor, "Mark").selectOption("Pie");
  await save(page);
  await expect(marks(tile(page, "Birds by island"), "arc mark")).toHaveCount(3);
});

test("an editor that was opened before a change elsewhere asks before it saves", async ({
  page,
  board: _,
  otherBrowser,
}) => {
  await choose(tile(page, "A"), "Tile options", "Rename");
  const other = await otherBrowser();
  await other.goto(page.url());
  await choose(tile(other, "A"), "Tile options", "Rename");
  await field(other, "Title").fill("Theirs");
  await save(other);

  await field(page, "Title").fill("Mine");
  await button(page, "Save").click();
  await expect(page.getByRole("alert")).toContainText("changed elsewhere");
  await expectTitles(other, ["Theirs", "B", "C"]);
  await button(page, "Save anyway").click();
  await expectTitles(other, ["Mine", "B", "C"]);
});

test("a tile says how fresh it is, and is refreshed and downloaded", async ({
  page,
  serve,
  chat,
  write,
}) => {
  await serve([await write("towns.csv", "town,people\nOslo,3\n")]);
  await pinQueries(page, chat, ["SELECT sum(people) AS people FROM towns"]);
  await openDashboard(page);
  await expect(tile(page, "People")).toContainText("File changed just now");
  await write("towns.csv", "town,people\nOslo,3\nRome,4\n");
  await button(page, "Refresh").click();
  await expectRows(page, [["7"]]);
  const csv = await downloadFromMenu(tile(page, "People"), "Download", "CSV");
  expect(csv.bytes.toString().trim().split(/\s+/)).toEqual(["people", "7"]);
});

test("a dashboard is built in one turn, and its filters work", async ({ page, serve, chat }) => {
  await serve([example("shop/shop.sqlite")]);
  await link(await chat.ask("Build me a dashboard of this"), "Open the dashboard").click();
  await expect(link(page, "Orders")).toBeVisible();
  await expect(tile(page, "Total revenue by month").locator("svg.marks")).toBeVisible();
  const orders = tile(page, "Number of orders").locator("dd");
  const unfiltered = await orders.innerText();
  await filters(page).getByRole("group", { name: "Channel" }).getByRole("checkbox").first().check();
  await expect(orders).not.toHaveText(unfiltered);
  await expectAccessible(page);
});
