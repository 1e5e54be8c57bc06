import { basename } from "node:path";
import type { Locator, Page } from "@playwright/test";
import { unzipSync } from "fflate";
import { expectAccessible, expectNoSidewaysScroll } from "../support/accessibility";
import { choose } from "../support/boards";
import { example, PENGUINS } from "../support/candela";
import { ended } from "../support/chat-page";
import {
  button,
  download,
  downloadFromMenu,
  expectRows,
  labelsOf,
  link,
  marks,
  rowCount,
  settled,
  tab,
} from "../support/locators";
import { MASS_ROWS, MASS_SQL, PLOT_MASS } from "../support/penguins";
import { expect, test } from "../support/test";

const SOURCES = { birds: { type: "file", tables: { penguins: PENGUINS } } };
const FROM_PENGUINS = { source: "birds", table: "penguins" };

const filters = (page: Page) => page.getByRole("form", { name: "Filters" });
const tile = (page: Page, name: string) => page.getByRole("figure", { name, exact: true });

async function dragAcross(chart: Locator) {
  const page = chart.page();
  await settled(page);
  await chart.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await chart.evaluate((box) =>
    box.getBoundingClientRect().toJSON(),
  );
  await page.mouse.move(x + width * 0.45, y + height * 0.15);
  await page.mouse.down();
  await page.mouse.move(x + width * 0.7, y + height * 0.7);
  await page.mouse.up();
}

test("the penguins example filters, cross-selects, and reloads from its URL", async ({
  page,
  serve,
  otherBrowser,
}) => {
  const { url } = await serve([example("penguins.yaml")]);
  const rows = rowCount(page).first();
  await expect(rows).toHaveText(/ 344 rows$/);
  await expectAccessible(page);

  await filters(page).getByRole("checkbox", { name: "Biscoe" }).check();
  await expect(rows).toHaveText(/ 168 rows$/);
  await expect(page).toHaveURL(/Biscoe/);
  await settled(page);

  const scatter = tile(page, "Bill length and depth").locator(".chart");
  const brush = scatter.locator('[class*="_brush_bg"] path');
  const brushWidth = () => brush.evaluate((path) => path.getBoundingClientRect().width);
  await expect(scatter.locator(".role-mark [aria-label]")).toHaveCount(167);
  await dragAcross(scatter);
  const selections = page.getByRole("list", { name: "Selections" });
  await expect(selections).toContainText(" to ");
  await expect(rows).not.toHaveText(/ 168 rows$/);
  const selected = (await rows.textContent()) ?? "";
  expect(Number(/(\d+) rows$/.exec(selected)?.[1])).toBeGreaterThan(0);
  await expect(scatter.locator(".role-mark [aria-label]")).toHaveCount(167);

  await test.step("another visitor is not affected", async () => {
    const other = await otherBrowser();
    await other.goto(url);
    await expect(rowCount(other).first()).toHaveText(/ 344 rows$/);
    await other.close();
  });

  await page.reload();
  await expect(rows).toHaveText(selected);
  await expect(filters(page).getByRole("checkbox", { name: "Biscoe" })).toBeChecked();
  await expect.poll(brushWidth).toBeGreaterThan(100);

  await selections.getByRole("button").click();
  await expect(rows).toHaveText(/ 168 rows$/);
  await expect.poll(brushWidth).toBe(0);
  await button(page, "Reset").click();
  await expect(rows).toHaveText(/ 344 rows$/);

  await page.setViewportSize({ width: 360, height: 720 });
  await expectNoSidewaysScroll(page);
});

test("the weather example follows a variable, a date filter and a brush over dates", async ({
  page,
  serve,
}) => {
  await serve([example("weather.yaml")]);
  const highest = tile(page, "The ten highest");
  const first = highest.locator("tbody tr").first().getByRole("cell");
  await expect(first).toHaveText(["2014-08-11", "rain", "35.6"]);
  await filters(page)
    .getByRole("combobox", { name: /measure/i })
    .selectOption("Wind");
  await expect(first).toHaveText(["2012-12-17", "rain", "9.5"]);
  await filters(page)
    .getByLabel(/date from/i)
    .fill("2015-01-01");
  await expect(first.first()).toHaveText("2015-11-17");

  await dragAcross(tile(page, "Each day").locator(".chart"));
  await expect(page.getByRole("list", { name: "Selections" })).toContainText(
    /date: 2015-0[56].* to 2015-0[89]/,
  );
  await expect(first.first()).toHaveText(/^2015-0[5-9]/);
  await expectAccessible(page);

  await tab(page, "Seasons").click();
  await expect(
    tile(page, "Monthly means").locator(".role-mark [aria-label]").first(),
  ).toBeVisible();
  await button(page, "Reset").click();
  await tab(page, "Years").click();
  await expect(page.getByRole("heading", { level: 3 })).toHaveText([
    /2015/,
    /2014/,
    /2013/,
    /2012/,
  ]);
  await expect(page.locator(".indicator dd")).toHaveText([
    "1,139 mm",
    "1,233 mm",
    "828 mm",
    "1,226 mm",
  ]);
  await settled(page);
  await expect(page.getByRole("alert")).toHaveCount(0);
});

test("tabs, facets, ranges, downloads, and a question about the filtered data", async ({
  page,
  serve,
  chat,
  write,
}) => {
  const spec = {
    config: { title: "Colony", layout: "tabs", theme: "dark" },
    sources: SOURCES,
    pipelines: {
      filtered: {
        ...FROM_PENGUINS,
        filters: [
          { type: "widget", field: "body_mass_g" },
          { type: "widget", field: "sex", multi: false },
        ],
      },
      whole: FROM_PENGUINS,
    },
    layouts: [
      {
        title: "Rows",
        pipeline: "filtered",
        download: { format: "csv" },
        views: [
          { type: "table", title: "Filtered" },
          { type: "table", title: "Whole", pipeline: "whole" },
        ],
      },
      {
        title: "Islands",
        pipeline: "filtered",
        facet: { by: ["island"] },
        views: [{ type: "table" }],
      },
    ],
  };
  await serve([await write("colony.yaml", JSON.stringify(spec))]);
  await expect(page.locator("html")).toHaveAttribute("data-theme", "dark");
  await expect(rowCount(page)).toHaveText([/ 344 rows$/, / 344 rows$/]);

  const refetched = new Set<string>();
  page.on("request", (request) => {
    if (request.url().includes("/views/")) refetched.add(new URL(request.url()).pathname);
  });
  await filters(page).getByRole("combobox", { name: /sex/i }).selectOption("female");
  await filters(page).getByRole("spinbutton", { name: /from$/ }).fill("3800");
  await expect(rowCount(page)).toHaveText([/ 69 rows$/, / 344 rows$/]);
  expect(refetched.size, "only the view downstream of the filters").toBe(1);
  await button(tile(page, "Filtered"), "Next page").click();
  await expect(rowCount(tile(page, "Filtered"))).not.toHaveText(/^1–/);

  const csv = await download(page.getByRole("tabpanel").getByRole("link").first());
  expect(csv.bytes.toString().trim().split("\n")).toHaveLength(70);

  await tab(page, "Islands").click();
  await page.reload();
  await expect(page.getByRole("heading", { level: 3 })).toHaveText([
    /Biscoe/,
    /Dream/,
    /Torgersen/,
  ]);

  await tab(page, "Rows").click();
  await page
    .getByRole("textbox", { name: "Ask about this data" })
    .fill("How many rows are in filtered?");
  await button(page, "Ask").click();
  await ended(chat.turns);
  await expectRows(chat.turns, [["69"]]);
});

test("a manual pipeline waits for Update, and a watched spec keeps its last good form", async ({
  page,
  serve,
  write,
}) => {
  const spec = (title: string) =>
    JSON.stringify({
      config: { title },
      sources: SOURCES,
      pipelines: {
        birds: {
          ...FROM_PENGUINS,
          auto_update: false,
          filters: [{ type: "widget", field: "island" }],
        },
      },
      layouts: [{ title: "Rows", pipeline: "birds", views: [{ type: "table" }] }],
    });
  await serve([await write("board.yaml", spec("First")), "--watch"]);
  const heading = page.getByRole("heading", { level: 1 });
  await filters(page).getByRole("checkbox", { name: "Dream" }).check();

  await write("board.yaml", spec("Second"));
  await expect(heading).toHaveText("Second");
  await expect(rowCount(page)).toHaveText(/ 344 rows$/);
  await button(page, "Update").click();
  await expect(rowCount(page)).toHaveText(/ 124 rows$/);

  await write("board.yaml", spec("Third").replace('"table"}', '"tabel"}'));
  await expect(page.getByRole("alert")).toContainText("tabel");
  await expect(heading).toHaveText("Second");
  await expect(rowCount(page)).toHaveText(/ 124 rows$/);
});

test("a pinned chart goes through YAML to the same numbers", async ({
  page,
  serve,
  chat,
  write,
}) => {
  await serve([PENGUINS]);
  const turn = await chat.ask(PLOT_MASS);
  const bars = () => labelsOf(marks(page, "bar"));
  await expect(marks(turn, "bar")).toHaveCount(3);
  const inChat = await bars();

  await button(turn, "Pin chart").click();
  await chat.dialog.getByRole("textbox").fill("Masses");
  await button(chat.dialog, "Pin").click();
  await expect(link(page, "Masses")).toBeVisible();
  await button(turn, "Pin table").click();
  await button(chat.dialog, "Pin").click();
  await expect(page.getByRole("dialog")).toHaveCount(0);
  await link(page, "Open the dashboard").click();
  await expect(page.getByRole("figure")).toHaveCount(2);
  await expect.poll(bars).toEqual(inChat);
  await expectRows(page, MASS_ROWS);

  await button(page, "Add filters").click();
  await chat.dialog.getByRole("checkbox", { name: "species" }).check();
  await button(chat.dialog, "Save").click();
  await filters(page).getByRole("checkbox", { name: "Gentoo" }).check();
  await expect.poll(bars).toEqual(inChat.filter((label) => label?.includes("Gentoo")));
  const spec = await download(link(page, "Download spec"));
  expect(spec.name).toMatch(/\.zip$/);

  await choose(page.getByRole("figure").last(), "Tile options", "Remove");
  await expect(page.getByRole("figure")).toHaveCount(1);
  await choose(page, "Dashboard options", "Rename");
  await chat.dialog.getByLabel("Title").fill("Weights");
  await button(chat.dialog, "Save").click();
  await expect(link(page, "Weights")).toBeVisible();
  await button(page, "Dashboard options").click();
  await button(page, "Delete").click();
  await button(chat.dialog, "Delete").click();
  await expect(chat.message).toBeVisible();
  await expect(link(page, "Weights")).toBeHidden();

  const paths = await Promise.all(
    Object.entries(unzipSync(spec.bytes)).map(([name, bytes]) => write(`masses/${name}`, bytes)),
  );
  await serve(paths.filter((path) => basename(path) === "dashboard.yaml"));
  await expect.poll(bars).toEqual(inChat);
  await expect(filters(page).getByRole("checkbox", { name: "Gentoo" })).toBeVisible();
});

test("a pinned upload travels with its spec", async ({ page, serve, chat, write }) => {
  await serve([]);
  await chat.upload(await write("towns.csv", "zip,people\n02134,3\n"));
  await expect(chat.table("towns")).toBeVisible();
  await button(await chat.ask("SELECT * FROM towns"), "Pin table").click();
  await button(chat.dialog, "Pin").click();
  await link(page, "Open the dashboard").click();

  const archive = unzipSync((await download(link(page, "Download spec"))).bytes);
  const paths = await Promise.all(
    Object.entries(archive).map(([name, bytes]) => write(`unpacked/${name}`, bytes)),
  );
  await serve(paths.filter((path) => basename(path) === "dashboard.yaml"));
  await expectRows(page, [["02134", "3"]]);
});

test("a pinned view says which filter does not reach it", async ({ page, serve, chat, write }) => {
  await serve([PENGUINS, await write("towns.csv", "town,people\nOslo,3\n")]);
  for (const sql of [MASS_SQL, "SELECT * FROM towns"]) {
    await button(await chat.ask(sql), "Pin table").click();
    await button(chat.dialog, "Pin").click();
    await expect(page.getByRole("dialog")).toHaveCount(0);
  }
  await link(page, "Open the dashboard").click();
  await button(page, "Add filters").click();
  await chat.dialog.getByRole("checkbox", { name: "species" }).check();
  await button(chat.dialog, "Save").click();
  await filters(page).getByRole("checkbox", { name: "Gentoo" }).check();

  const masses = page.getByRole("figure").first();
  const towns = page.getByRole("figure").last();
  await expectRows(masses, MASS_ROWS.slice(2));
  await expect(masses).not.toContainText("does not apply");
  await expect(towns).toContainText("The filter Species does not apply to this view.");
  await expectAccessible(page);
});

test("a pin's download holds its rows, and its long name fits a phone", async ({
  page,
  serve,
  chat,
}) => {
  await serve([PENGUINS]);
  const column = "number_of_penguins_that_were_counted_on_all_three_islands";
  for (const sql of [`SELECT count(*) AS ${column} FROM penguins`, MASS_SQL]) {
    await button(await chat.ask(sql), "Pin table").click();
    await button(chat.dialog, "Pin").click();
    await expect(page.getByRole("dialog")).toHaveCount(0);
  }
  await link(page, "Open the dashboard").click();
  await page.setViewportSize({ width: 360, height: 720 });

  const csv = await downloadFromMenu(
    page.getByRole("figure", { name: /^Number of penguins/ }),
    "Download",
    "CSV",
  );
  expect(csv.bytes.toString().trim().split(/\s+/)).toEqual([column, "344"]);
  await expectNoSidewaysScroll(page);
});
