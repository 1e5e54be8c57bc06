import { expectRows, rowCount, settled, tab } from "../support/locators";
import { BIRDS, drag, marksOf, selections, tile } from "../support/specs";
import { expect, test } from "../support/test";

const GROUP = { selection_group: "all" };
const TABLE = { type: "table", ...GROUP };
const chart = (options: object) => ({ type: "hvplot", title: "Chart", ...GROUP, ...options });
const birds = (...views: object[]) => JSON.stringify({ sources: BIRDS, layouts: [{ views }] });

test("shift-clicking two cells of a heatmap selects only those", async ({ page, serve, write }) => {
  const heatmap = chart({ kind: "heatmap", x: "species", y: "island", C: "body_mass_g" });
  await serve([await write("birds.yaml", birds(heatmap, TABLE))]);
  const cell = (...words: string[]) => marksOf(tile(page, "Chart"), ...words);
  await cell("Gentoo", "Biscoe").click();
  await expect(rowCount(page)).toHaveText(/ 124 rows$/);
  await cell("Adelie", "Dream").click({ modifiers: ["Shift"] });
  await expect(rowCount(page)).toHaveText(/ 180 rows$/);
  await expect(selections(page)).toContainText("Gentoo / Biscoe, Adelie / Dream");

  await page.reload();
  await expect(rowCount(page)).toHaveText(/ 180 rows$/);
  await expect(cell("Adelie", "Dream")).toHaveAttribute("opacity", "1");
  await expect(cell("Adelie", "Biscoe")).toHaveAttribute("opacity", "0.2");
});

test("a box of a box plot can be selected", async ({ page, serve, write }) => {
  const boxes = chart({ kind: "box", y: "body_mass_g", by: "species" });
  await serve([await write("birds.yaml", birds(boxes, TABLE))]);
  const box = (species: string) => marksOf(tile(page, "Chart"), species, "Median").first();
  await box("Chinstrap").click({ force: true });
  await expect(rowCount(page)).toHaveText(/ 68 rows$/);

  await page.reload();
  await expect(rowCount(page)).toHaveText(/ 68 rows$/);
  await expect(box("Gentoo")).toHaveAttribute("opacity", "0.2");
});

test("a slice that stands for the others selects nothing", async ({ page, serve, write }) => {
  const rows = Array.from({ length: 30 }, (_, number) => `shop${number},${100 - number}`);
  await write("sales.csv", ["shop,sales", ...rows].join("\n"));
  const pie = { ...chart({}), type: "chart", chart: { mark: "arc", x: "shop", y: "sales" } };
  const spec = {
    sources: { books: { type: "file", files: ["sales.csv"] } },
    layouts: [{ views: [pie, TABLE] }],
  };
  await serve([await write("sales.yaml", JSON.stringify(spec))]);
  await marksOf(tile(page, "Chart"), "others").dispatchEvent("click");
  await marksOf(tile(page, "Chart"), "shop0").dispatchEvent("click", { shiftKey: true });
  await expectRows(page, [["shop0", "100"]]);
  await expect(selections(page)).toHaveText("shop: shop0");
});

test("a selection's chip shows only on the tabs that it filters", async ({
  page,
  serve,
  write,
}) => {
  const spec = {
    config: { layout: "tabs" },
    sources: BIRDS,
    layouts: [
      { title: "Pick", views: [chart({ kind: "bar", x: "island", y: "body_mass_g" })] },
      { title: "Filtered", views: [TABLE] },
      { title: "Whole", views: [{ type: "table" }] },
    ],
  };
  await serve([await write("birds.yaml", JSON.stringify(spec))]);
  await marksOf(tile(page, "Chart"), "Dream").click();
  await expect(selections(page)).toContainText("Dream");
  await settled(page);

  await tab(page, "Whole").click();
  await expect(rowCount(page)).toHaveText(/ 344 rows$/);
  await expect(selections(page)).toHaveCount(0);
  await tab(page, "Filtered").click();
  await expect(rowCount(page)).toHaveText(/ 124 rows$/);
  await expect(selections(page)).toContainText("Dream");
});

test("a brush on a map selects the places in it", async ({ page, serve, write }) => {
  await write("cities.csv", "city,longitude,latitude\nOslo,10.7,59.9\nRome,12.5,41.9\n");
  const map = chart({ kind: "points", x: "longitude", y: "latitude", tiles: "OSM" });
  const spec = {
    sources: { atlas: { type: "file", files: ["cities.csv"] } },
    layouts: [
      { transforms: [{ type: "project_lnglat" }], views: [map, { ...TABLE, columns: ["city"] }] },
    ],
  };
  await serve([await write("cities.yaml", JSON.stringify(spec))]);
  const oslo = marksOf(tile(page, "Chart"), "Oslo");
  await drag(oslo, [-3, 4], [4, -0.2]);
  await expectRows(page, [["Oslo"]]);

  await page.reload();
  await expectRows(page, [["Oslo"]]);
  await expect(marksOf(tile(page, "Chart"), "Rome")).toHaveAttribute("opacity", "0.2");
});
