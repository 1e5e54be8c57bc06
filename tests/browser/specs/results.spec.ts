import { pathToFileURL } from "node:url";
import { strFromU8, unzipSync } from "fflate";
import { expectAccessible } from "../support/accessibility";
import { PENGUINS } from "../support/candela";
import { openSql } from "../support/chat-page";
import {
  button,
  downloadFromMenu,
  expectRows,
  field,
  labelsOf,
  marks,
  replaceCode,
  rowCount,
  tab,
} from "../support/locators";
import { ScriptedModel } from "../support/model";
import { MASS_CHART, MASS_ROWS, MASS_SQL, PLOT_MASS } from "../support/penguins";
import { expect, test } from "../support/test";

test("a table pages, sorts and filters on the server, and loses no digit of an integer", async ({
  page,
  serve,
  chat,
}) => {
  await serve([PENGUINS]);
  const turn = await chat.ask("SELECT species, body_mass_g FROM penguins");
  const firstRow = turn.locator("tbody tr").first().getByRole("cell");
  await expect(rowCount(turn)).toHaveText("1–10 of 344 rows");
  await button(turn, "Next page").click();
  await expect(rowCount(turn)).toHaveText("11–20 of 344 rows");
  await button(turn, "Last page").click();
  await expect(rowCount(turn)).toHaveText("341–344 of 344 rows");

  await button(turn, "body_mass_g").click();
  await expect(firstRow).toHaveText(["Chinstrap", "2,700"]);
  await button(turn, "body_mass_g").click();
  await expect(firstRow).toHaveText(["Gentoo", "6,300"]);
  await field(turn, "Rows per page").selectOption("25");
  await expect(rowCount(turn)).toHaveText("1–25 of 344 rows");

  await button(turn, "Filter rows").click();
  await field(turn, "Filter species").fill("adel");
  await expect(rowCount(turn)).toHaveText("1–25 of 152 matching, from 344 rows");
  await field(turn, "Filter body_mass_g").fill(">heavy");
  await expect(turn.getByRole("alert")).toBeVisible();
  await field(turn, "Filter body_mass_g").fill(">4700");
  await expectRows(turn, [
    ["Adelie", "4,775"],
    ["Adelie", "4,725"],
  ]);
  await expect(turn.getByRole("alert")).toBeHidden();
  await expectAccessible(page);

  const exact = await chat.ask(
    "SELECT 9007199254740993 AS big, CAST('1.10' AS DECIMAL(5, 2)) AS price, DATE '2024-01-01' AS day, CAST(NULL AS TEXT) AS nothing, '' AS blank, 'null' AS word",
  );
  await expectRows(exact, [
    ["9,007,199,254,740,993", "1.10", "2024-01-01", "null", "empty", "null"],
  ]);
  await expect(exact.locator(".absent")).toHaveText(["null", "empty"]);
});

test("a large result states its true size, and its chart says what it left out", async ({
  serve,
  chat,
  write,
}) => {
  const numbers = await write(
    "numbers.csv",
    ["n", ...Array.from({ length: 1000 }, (_, n) => n)].join("\n"),
  );
  await serve([numbers]);
  const turn = await chat.ask("SELECT a.n * 1000 + b.n AS x, b.n AS y FROM numbers a, numbers b");
  await expect(rowCount(turn)).toHaveText("1–10 of 1,000,000 rows");
  await button(turn, "Last page").click();
  await expect(rowCount(turn)).toHaveText("999,991–1,000,000 of 1,000,000 rows");
  await button(turn, "Add a chart").click();
  await expect(turn.locator(".chart-card .notice.note")).toContainText("1,000,000");
  await expect(turn.locator(".chart > *").first()).toBeVisible();
});

test("edited SQL completes names, shows errors in place, and moves the chart", async ({
  page,
  serve,
  chat,
}) => {
  await serve([PENGUINS]);
  const turn = await chat.ask(PLOT_MASS);
  await expect(marks(turn, "bar")).toHaveCount(3);
  const original = (await (await openSql(turn)).textContent()) ?? "";
  await button(turn, "Edit SQL").click();
  const editor = turn.getByRole("textbox", { name: "SQL" });
  await expect(editor.locator(".token-keyword").first()).toHaveText("SELECT");

  for (const [typed, name] of [
    ["SELECT * FROM peng", "penguins"],
    ["SELECT flipp", "flipper_length_mm"],
  ] as const) {
    await replaceCode(editor, typed);
    await page.getByRole("option", { name }).click();
    await expect(editor).toContainText(name);
  }

  await replaceCode(editor, "SELECT species,\n  body_mas_g FROM penguins");
  await editor.press("ControlOrMeta+Enter");
  await expect(turn.getByRole("alert")).toContainText("body_mass_g");
  await expect(editor.locator(".cm-lintRange-error")).toHaveText("body_mas_g");
  await expectAccessible(page);

  await replaceCode(editor, `SELECT * FROM (${original}) WHERE species <> 'Adelie' ORDER BY 1`);
  await button(turn, "Run").click();
  await expectRows(turn, MASS_ROWS.slice(1));
  await expect(marks(turn, "bar")).toHaveCount(2);
  await expect(turn.locator(".text-message")).toContainText("Stale");
});

test("a chart is changed by controls, in words and as JSON", async ({ page, serve, chat }) => {
  await serve([PENGUINS]);
  const turn = await chat.ask(PLOT_MASS);
  await button(turn, "Edit chart").click();
  await field(turn, "Colour").selectOption("species");
  const fills = () =>
    marks(turn, "bar").evaluateAll(
      (bars) => new Set(bars.map((bar) => bar.getAttribute("fill"))).size,
    );
  await expect.poll(fills).toBe(3);
  // Averages make no pie, but the one row of each species does.
  await field(turn, "Y axis").selectOption("Number of rows");
  await field(turn, "Mark").selectOption("Pie");
  await expect(marks(turn, "arc mark")).toHaveCount(3);
  await expectAccessible(page);

  await tab(turn, "In words").click();
  await field(turn, "Describe the change").fill("make it a bar chart");
  await button(turn, "Apply").click();
  await expect(marks(turn, "bar")).toHaveCount(3);

  await tab(turn, "Vega-Lite JSON").click();
  const editor = turn.getByRole("textbox", { name: "Vega-Lite spec" });
  await replaceCode(editor, "{ not json");
  await button(turn, "Apply").click();
  await expect(turn.getByRole("alert")).toContainText("JSON");
  await replaceCode(
    editor,
    JSON.stringify({ mark: "point", encoding: { x: { field: "species", type: "nominal" } } }),
  );
  await button(turn, "Apply").click();
  await expect(marks(turn, "point")).toHaveCount(3);
  await page.reload();
  await expect(marks(turn, "point")).toHaveCount(3);

  await test.step("a date keeps its day west of Greenwich", async () => {
    const dates = await chat.ask(
      "SELECT DATE '2024-03-01' AS day, 1 AS n UNION ALL SELECT DATE '2024-03-02', 2",
    );
    await button(dates, "Add a chart").click();
    const labels = () => labelsOf(dates.locator(".role-mark [aria-label]"));
    await expect.poll(labels).toContainEqual(expect.stringMatching(/2024-03-01|Mar 0?1, 2024/));
  });
});

test("figures link to their cells, and doubtful ones and doubtful SQL are marked", async ({
  page,
  serve,
  chat,
}) => {
  const invented = "Gentoo penguins average 5,076 g, and the heaviest chick is 9,876 g.";
  const model = new ScriptedModel().plan(["SQL", "Analyst"], MASS_SQL).say(invented).say(invented);
  await serve([PENGUINS], { model });
  const turn = await chat.ask("Which species is heaviest?");
  await expect(turn.locator(".unverified")).toHaveText("9,876 unverified");

  await button(turn, "species").click();
  await button(turn, "species").click();
  await expectRows(turn, MASS_ROWS.toReversed());
  await button(turn, "5,076").click();
  await expect(turn.locator("td mark")).toHaveText(/^5,076/);
  await expectRows(turn, MASS_ROWS);

  const joined = await chat.ask(
    "SELECT sum(a.body_mass_g) FROM penguins a JOIN penguins b ON a.island = b.island",
  );
  await expect(joined.locator(".notice.warning")).toContainText(/join/i);
  await expectAccessible(page);
});

test("results, charts and the conversation are exported whole", async ({
  page,
  serve,
  chat,
  write,
}) => {
  const model = new ScriptedModel()
    .plan(["SQL", "VegaLite", "Analyst"], MASS_SQL)
    .reply("chart", MASS_CHART)
    .say("Gentoo penguins lead.");
  await serve([PENGUINS], { model });
  const plot = await chat.ask(PLOT_MASS);
  const png = await downloadFromMenu(plot, "Download chart", "PNG");
  expect(png.bytes.toString("latin1", 1, 4)).toBe("PNG");
  expect(png.bytes.readUInt32BE(16), "its width").toBeGreaterThan(1000);
  const svg = await downloadFromMenu(plot, "Download chart", "SVG");
  expect(svg.bytes.toString()).toMatch(/^<svg.*Gentoo/s);

  const all = await chat.ask("SELECT * FROM penguins");
  const csv = await downloadFromMenu(all, "Download table", "CSV");
  expect(csv.bytes.toString().trim().split("\n")).toHaveLength(345);
  const workbook = unzipSync((await downloadFromMenu(all, "Download table", "Excel")).bytes);
  expect(
    strFromU8(workbook["xl/worksheets/sheet1.xml"] ?? new Uint8Array()).match(/<row /g),
  ).toHaveLength(345);
  const parquet = await downloadFromMenu(all, "Download table", "Parquet");
  expect(parquet.bytes.toString("latin1", 0, 4)).toBe("PAR1");

  const header = page.getByRole("main").locator("header");
  const markdown = await downloadFromMenu(header, "Export", "Markdown");
  expect(markdown.bytes.toString()).toContain("Gentoo penguins lead.");
  const notebook = await downloadFromMenu(header, "Export", "Jupyter notebook");
  expect(JSON.parse(notebook.bytes.toString())).toMatchObject({ nbformat: 4 });

  await test.step("the report draws its chart with no server", async () => {
    const report = await downloadFromMenu(header, "Export", "HTML report");
    await page.goto(pathToFileURL(await write("report.html", report.bytes)).href);
    await expect(marks(page, "bar")).toHaveCount(3);
    expect((await page.locator(".chart svg").boundingBox())?.width).toBeGreaterThan(400);
    await expect(page.getByText("Gentoo penguins lead.")).toBeVisible();
    expect(await page.evaluate(() => performance.getEntriesByType("resource"))).toEqual([]);
  });
});
