import { expectAccessible } from "../support/accessibility";
import { button, download, expectRows, rowCount } from "../support/locators";
import { BIRDS, filters, marksOf, tile } from "../support/specs";
import { expect, test } from "../support/test";

const widget = (field: string, more = {}) => ({ type: "widget", field, ...more });
const birds = (layout: object) => JSON.stringify({ sources: BIRDS, layouts: [layout] });
const daysAgo = (days: number) => new Date(Date.now() - days * 864e5).toISOString().slice(0, 10);

test("a relative date stays relative in the link", async ({ page, serve, write }) => {
  await write("visits.csv", `who,day\nold,${daysAgo(40)}\nnew,${daysAgo(2)}\n`);
  const spec = {
    sources: { log: { type: "file", files: ["visits.csv"] } },
    layouts: [{ filters: [widget("day")], views: [{ type: "table", columns: ["who"] }] }],
  };
  await serve([await write("visits.yaml", JSON.stringify(spec))]);
  const period = filters(page).getByRole("combobox", { name: "Period of Day" });
  await period.selectOption("Last 7 days");
  await expectRows(page, [["new"]]);
  await expect(page).toHaveURL(/day=last\+7\+days/);

  await page.reload();
  await expect(period).toHaveValue("last 7 days");
  await expect(filters(page).getByLabel("Day from")).toHaveValue(/^\d{4}-/);
  await expectRows(page, [["new"]]);
  await expectAccessible(page);
});

test("missing values are a choice in a list and in a range", async ({ page, serve, write }) => {
  const layout = { filters: [widget("sex"), widget("body_mass_g")], views: [{ type: "table" }] };
  await serve([await write("birds.yaml", birds(layout))]);
  await filters(page).getByRole("checkbox", { name: "(missing)" }).check();
  await expect(rowCount(page)).toHaveText(/\b11 rows$/);
  const missing = filters(page).getByRole("combobox", { name: /^Rows with no Body mass/ });
  await missing.selectOption("Without missing values");
  await expect(rowCount(page)).toHaveText(/\b9 rows$/);
  await missing.selectOption("Only missing values");
  await expect(rowCount(page)).toHaveText(/\b2 rows$/);

  await page.reload();
  await expect(filters(page).getByRole("checkbox", { name: "(missing)" })).toBeChecked();
  await expect(missing).toHaveValue("only");
  await expectAccessible(page);
});

test("one filter drives two tables, and a third says that it is left out", async ({
  page,
  serve,
  write,
}) => {
  await write("huts.csv", "hut,place\nA,Dream\nB,Biscoe\n");
  const spec = {
    sources: { ...BIRDS, camp: { type: "file", files: ["huts.csv"] } },
    pipelines: {
      birds: { source: "birds", filters: [widget("island", { key: "island" })] },
      huts: { source: "camp", filters: [widget("place", { key: "island" })] },
    },
    layouts: [
      {
        views: [
          { type: "table", title: "Birds", pipeline: "birds" },
          { type: "table", title: "Huts", pipeline: "huts" },
          { type: "table", title: "All huts", source: "camp" },
        ],
      },
    ],
  };
  await serve([await write("camp.yaml", JSON.stringify(spec))]);
  await filters(page).getByRole("checkbox", { name: "Dream" }).check();
  await expect(rowCount(tile(page, "Birds"))).toHaveText(/ 124 rows$/);
  await expectRows(tile(page, "Huts"), [["A", "Dream"]]);
  await expect(tile(page, "Huts")).not.toContainText("does not apply");
  await expect(tile(page, "All huts")).toContainText("The filter Island does not apply");
});

test("a table's row filter is in the URL and the download", async ({ page, serve, write }) => {
  await serve([await write("birds.yaml", birds({ download: "csv", views: [{ type: "table" }] }))]);
  await button(page, "Filter rows").click();
  await page.getByRole("textbox", { name: "Filter island" }).fill("Dream");
  await expect(rowCount(page)).toContainText("124");
  await expect(page).toHaveURL(/Dream/);

  await page.reload();
  await expect(page.getByRole("textbox", { name: "Filter island" })).toHaveValue("Dream");
  await expect(rowCount(page)).toContainText("124");
  const csv = await download(page.getByRole("link", { name: "CSV" }));
  expect(csv.bytes.toString().trim().split("\n")).toHaveLength(125);
});

test("a row filter that a link gets wrong can be cleared", async ({ page, serve, write }) => {
  await serve([await write("birds.yaml", birds({ views: [{ type: "table" }] }))]);
  await page.goto(`${page.url()}?${new URLSearchParams({ "rows:0-0": '{"year":"soon"}' })}`);
  await expect(page.getByRole("alert")).toContainText("soon");
  await button(page, "Clear the row filter").click();
  await expect(rowCount(page)).toHaveText(/ 344 rows$/);
});

test("a download view gives the filtered rows", async ({ page, serve, write }) => {
  const view = { type: "download", format: "csv", filename: "colony" };
  await serve([await write("birds.yaml", birds({ filters: [widget("island")], views: [view] }))]);
  await filters(page).getByRole("checkbox", { name: "Dream" }).check();
  const link = page.getByRole("link", { name: "Download colony.csv" });
  await expect(link).toHaveAttribute("href", /Dream/);
  const csv = await download(link);
  expect(csv.name).toBe("colony.csv");
  expect(csv.bytes.toString().trim().split("\n")).toHaveLength(125);
});

test("a value keeps its colour under a filter", async ({ page, serve, write }) => {
  const bars = { type: "hvplot", title: "Bars", kind: "bar", x: "island", y: "body_mass_g" };
  const layout = { filters: [widget("species")], views: [{ ...bars, by: "species" }] };
  await serve([await write("birds.yaml", birds(layout))]);
  const chart = tile(page, "Bars");
  const colour = await marksOf(chart, "Gentoo").getAttribute("fill");
  await filters(page).getByRole("checkbox", { name: "Gentoo" }).check();
  await expect(marksOf(chart, "Adelie")).toHaveCount(0);
  await expect(marksOf(chart, "Gentoo")).toHaveAttribute("fill", colour ?? "none");
  await expect(chart.locator(".role-legend-label text")).toHaveText(["Gentoo"]);
});
