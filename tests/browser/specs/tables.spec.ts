import type { Locator, Page } from "@playwright/test";
import { expectAccessible } from "../support/accessibility";
import { PENGUINS } from "../support/candela";
import { button, download, expectRows, field, link, rowCount } from "../support/locators";
import { ScriptedModel } from "../support/model";
import { expect, test } from "../support/test";

const SALES = `SELECT date_trunc('month', day::date) AS month, sum(amount::float) AS sales
FROM (VALUES ('2017-01-05', 53781.1), ('2017-01-09', 0.2), ('2017-02-01', 12)) t(day, amount)
GROUP BY 1 ORDER BY 1`.replaceAll("\n", " ");

async function clipboardOf(page: Page): Promise<string> {
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  return page.evaluate(() => navigator.clipboard.readText());
}

async function filter(turn: Locator, column: string, text: string): Promise<void> {
  await button(turn, "Filter rows").click();
  await field(turn, `Filter ${column}`).fill(text);
}

test("a format is chosen by keyboard, and outlasts a reload", async ({ page, serve, chat }) => {
  await serve([]);
  const turn = await chat.ask(SALES);
  await expectRows(turn, [
    ["Jan 2017", "53,781.30"],
    ["Feb 2017", "12.00"],
  ]);
  await button(turn, "Format sales").press("Enter");
  await field(chat.dialog, "Show as").selectOption("Currency");
  await field(chat.dialog, "Decimals").selectOption("0");
  await field(chat.dialog, "Currency").fill("€");
  await expect(chat.dialog.getByRole("cell", { name: "€53,781" })).toBeVisible();
  await expectAccessible(page);
  await field(chat.dialog, "Currency").press("Enter");
  const inEuros = [
    ["Jan 2017", "€53,781"],
    ["Feb 2017", "€12"],
  ];
  await expectRows(turn, inEuros);
  await expect(button(turn, "Format sales")).toBeFocused();
  await page.reload();
  await expectRows(chat.feed, inEuros);
});

test("copying cells gives every digit", async ({ page, serve, chat }) => {
  await serve([]);
  const turn = await chat.ask(SALES);
  await turn.locator("tbody tr").first().selectText();
  await page.keyboard.press("ControlOrMeta+c");
  expect(await clipboardOf(page)).toBe("2017-01-01T00:00:00\t53781.299999999996");
});

test("twelve months show whole", async ({ serve, chat }) => {
  await serve([]);
  const turn = await chat.ask(
    "SELECT make_date(2024, n::int, 1) AS month FROM generate_series(1, 12) t(n)",
  );
  await expect(rowCount(turn)).toHaveText("12 rows");
  await expect(turn.getByRole("cell", { name: "Dec 2024" })).toBeVisible();
  await expect(button(turn, "Next page")).toHaveCount(0);
});

test("a huge cell is cut in the reply, and opens whole", async ({ page, serve, chat }) => {
  await serve([]);
  const reply = page.waitForResponse(/\/results\//);
  const turn = await chat.ask(
    "SELECT n, repeat('ab ', 50000) || n AS essay FROM generate_series(1, 3) t(n)",
  );
  expect((await (await reply).body()).length).toBeLessThan(2000);
  await button(turn, "n").click();
  await button(turn, "n").click();
  await expect(turn.locator("tbody td").first()).toHaveText("3");
  await turn.locator(".long-cell").first().click();
  await expect(chat.dialog).toContainText("150,001 characters");
  await expect(chat.dialog.locator("pre")).toHaveText(/ab 3$/);
  await expectAccessible(page);
});

test("no rows stay under a refused filter", async ({ serve, chat }) => {
  await serve([]);
  const turn = await chat.ask(SALES);
  await filter(turn, "sales", ">lots");
  await expect(turn.getByRole("alert")).toContainText("is not a filter");
  await expectRows(turn, []);
  await field(turn, "Filter sales").fill("53,781.30");
  await expectRows(turn, [["Jan 2017", "53,781.30"]]);
});

test("a filtered table downloads as shown, or whole", async ({ serve, chat }) => {
  await serve([PENGUINS]);
  const turn = await chat.ask("SELECT species FROM penguins");
  await filter(turn, "species", "!=Adelie");
  await expect(rowCount(turn)).toContainText("192 matching");
  for (const [entry, lines] of [
    ["CSV, as shown", 193],
    ["CSV, all rows", 345],
  ] as const) {
    await button(turn, "Download table").click();
    const { name, bytes } = await download(link(turn, entry));
    expect(name).toBe("select_species_from_penguins.csv");
    expect(bytes.toString().trim().split("\n")).toHaveLength(lines);
  }
});

test("a refused download says why", async ({ page, serve, chat }) => {
  await serve([]);
  const turn = await chat.ask("SELECT repeat('x', 40000) AS essay");
  await button(turn, "Download table").click();
  await link(turn, "Excel").click();
  await expect(page.getByText(/longer than Excel's 32,767 characters/)).toBeVisible();
});

test("a figure turns to the page that holds its cell", async ({ page, serve, chat }) => {
  const sql = "SELECT n * 1001 AS amount FROM generate_series(1, 60) t(n)";
  const model = new ScriptedModel().plan(["SQL", "Analyst"], sql).say("One amount is 57,057.");
  await serve([PENGUINS], { model });
  const turn = await chat.ask("Which amounts are there?");
  await button(turn, "57,057").click();
  await expect(rowCount(turn)).toHaveText("51–60 of 60 rows");
  await expect(page.locator("td mark")).toHaveText("57,057");
});

test("a pivot crosses counts, with their totals", async ({ page, serve, chat }) => {
  await serve([PENGUINS]);
  const turn = await chat.ask(
    "SELECT species, island, count(*) AS n FROM penguins GROUP BY 1, 2 ORDER BY 1, 2",
  );
  await button(turn, "Pivot").click();
  const pivot = turn.locator(".pivot");
  await expectRows(pivot, [
    ["Adelie", "44", "56", "52", "152"],
    ["Chinstrap", "", "68", "", "68"],
    ["Gentoo", "124", "", "", "124"],
  ]);
  await expect(pivot.locator("tfoot td")).toHaveText(["168", "124", "52", "344"]);
  await expect(field(pivot, "Rows")).toBeFocused();
  await expectAccessible(page);
  await field(pivot, "Rows").selectOption("island");
  await expect(pivot.locator("tfoot td")).toHaveText(["152", "68", "124", "344"]);
  await button(pivot, "Back to the rows").click();
  await expect(button(turn, "Pivot")).toBeFocused();
});

test("a pivot does not add averages", async ({ serve, chat }) => {
  await serve([PENGUINS]);
  const turn = await chat.ask(
    "SELECT species, year, avg(body_mass_g) AS mass FROM penguins GROUP BY 1, 2",
  );
  await button(turn, "Pivot").click();
  const pivot = turn.locator(".pivot");
  await expect(pivot).toContainText('"mass" is an average');
  await expect(pivot.getByRole("columnheader")).toHaveText(["species", "2007", "2008", "2009"]);
  await expect(pivot.locator("tfoot")).toHaveCount(0);
});

test("a share is filtered by the number that it shows", async ({ serve, chat }) => {
  await serve([]);
  const turn = await chat.ask(
    "SELECT x::float / sum(x) OVER () AS part FROM (VALUES (1), (3)) t(x)",
  );
  await filter(turn, "part", ">50");
  await expectRows(turn, [["75%"]]);
  await expect(field(turn, "Filter part")).toHaveValue(">50");
});

test("opening the filters puts the focus in the first", async ({ serve, chat }) => {
  await serve([]);
  const turn = await chat.ask(SALES);
  await button(turn, "Filter rows").press("Enter");
  await expect(field(turn, "Filter month")).toBeFocused();
});

test("a long figure stays on one line on a phone", async ({ page, serve, chat }) => {
  await page.setViewportSize({ width: 360, height: 720 });
  await serve([]);
  const turn = await chat.ask("SELECT 9223372036854775807 AS largest");
  const figure = turn.getByText("9,223,372,036,854,775,807");
  await expect.poll(() => figure.evaluate((text) => text.getClientRects().length)).toBe(1);
});

const TOP_SALES =
  "SELECT region, sum(amount::float) AS sales FROM (VALUES ('A', 1000.125), ('B', 2000.5), ('C', 1)) t(region, amount) GROUP BY 1 ORDER BY 2 DESC LIMIT 2";

test("a copied pivot has its totals, with every digit", async ({ page, serve, chat }) => {
  await serve([]);
  const turn = await chat.ask(TOP_SALES);
  await button(turn, "Pivot").click();
  await turn.getByRole("table", { name: "Pivot" }).selectText();
  await page.keyboard.press("ControlOrMeta+c");
  expect(await clipboardOf(page)).toContain("A\t1000.125\nTotal\t3000.625");
});

test("the totals of a ranking say that they leave rows out", async ({ serve, chat }) => {
  await serve([]);
  const turn = await chat.ask(TOP_SALES);
  await button(turn, "Pivot").click();
  await expect(turn.getByText("The totals cover only the rows that the query kept.")).toBeVisible();
});
