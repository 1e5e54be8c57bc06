import type { Locator } from "@playwright/test";
import { expectAccessible, expectNoSidewaysScroll } from "../support/accessibility";
import { button, field } from "../support/locators";
import { expect, test } from "../support/test";

const SALES = "country,amount\nBrazil,10\nAustralia,30\nCanada,20\nAtlantis,5\n";
const QUESTION = "Map of total amount by country";
const SQUARE = (west: number) => [
  [
    [west, 50],
    [west + 1, 50],
    [west + 1, 51],
    [west, 51],
    [west, 50],
  ],
];

test("countries are drawn where they lie, and the others are named", async ({
  page,
  serve,
  chat,
  write,
}) => {
  await serve([await write("sales.csv", SALES)]);
  const turn = await chat.ask(QUESTION);
  const brazil = await turn.getByLabel("Brazil: 10").boundingBox();
  const canada = await turn.getByLabel("Canada: 20").boundingBox();
  const australia = await turn.getByLabel("Australia: 30").boundingBox();
  expect(canada?.y).toBeLessThan(brazil?.y ?? 0);
  expect(brazil?.x).toBeLessThan(australia?.x ?? 0);
  await expect(turn).toContainText('1 place did not match the map: "Atlantis".');
  await expectAccessible(page);
  await page.setViewportSize({ width: 375, height: 700 });
  await expectNoSidewaysScroll(page);
});

test("a click on a country offers its rows", async ({ serve, chat, write }) => {
  await serve([await write("sales.csv", SALES)]);
  const turn = await chat.ask(QUESTION);
  await turn.getByLabel("Australia: 30").click();
  await button(turn, "Show rows").click();
  await expect(chat.turns.last()).toContainText("Australia");
  await expect(chat.turns.last()).not.toContainText("Brazil");
});

test("an uploaded GeoJSON file gives its areas, and does not fill the globe", async ({
  serve,
  chat,
  write,
}) => {
  const features = ["West", "East"].map((name, index) => ({
    type: "Feature",
    properties: { name },
    geometry: { type: "Polygon", coordinates: SQUARE(10 + index) },
  }));
  await serve([await write("sales.csv", "district,amount\nwest,1\neast,2\n")]);
  await chat.upload(
    await write("districts.geojson", JSON.stringify({ type: "FeatureCollection", features })),
  );
  await expect(chat.table("districts")).toBeVisible();
  const turn = await chat.ask("Map of total amount by district");
  const west = await turn.getByLabel("west: 1").boundingBox();
  const east = await turn.getByLabel("east: 2").boundingBox();
  expect((west?.x ?? 0) + (west?.width ?? 0)).toBeCloseTo(east?.x ?? 0, -1);
});

const STORES =
  "store,chain,country,lat,lon,visits\nOslo,Alpha,Norway,59.9,10.7,75000\n" +
  "Rome,Beta,Italy,41.9,12.5,21000\nLyon,Gamma,France,45.8,4.8,58000\n";

/** The texts of a chart that reach past its sides. */
function cutTexts(scope: Locator): Promise<string[]> {
  return scope.locator(".chart svg").evaluate((picture) => {
    const frame = picture.getBoundingClientRect();
    const isCut = (text: Element) => {
      const { left, right } = text.getBoundingClientRect();
      return left < frame.left || right > frame.right;
    };
    return [...picture.querySelectorAll("text")].filter(isCut).map((text) => text.textContent);
  });
}

test("a legend's first label is whole", async ({ serve, chat, write }) => {
  await serve([await write("sales.csv", "country,amount\nBrazil,95000\nCanada,590000\n")]);
  const turn = await chat.ask(QUESTION);
  await expect(turn.locator(".chart")).toContainText("600,000");
  expect(await cutTexts(turn)).toEqual([]);
});

test("two legends fit a phone", async ({ page, serve, chat, write }) => {
  await page.setViewportSize({ width: 390, height: 800 });
  await serve([await write("stores.csv", STORES)]);
  await chat.ask("Map the stores");
  await chat.ask("colour by chain");
  const turn = await chat.ask("size by visits");
  await expect(turn.locator(".chart")).toContainText("60,000");
  expect(await cutTexts(turn)).toEqual([]);
});

test("a point goes by its name", async ({ serve, chat, write }) => {
  await serve([await write("stores.csv", STORES)]);
  const turn = await chat.ask("Map the stores");
  await button(turn, "Explore a mark").click();
  await expect(field(turn, "Selected mark")).toContainText("Oslo");
});

test("the controls turn points into areas", async ({ serve, chat, write }) => {
  await serve([await write("stores.csv", STORES)]);
  const turn = await chat.ask("Map the stores");
  await button(turn, "Edit chart").click();
  await field(turn, "Mark").selectOption("Map of areas");
  await expect(turn.locator(".chart").getByLabel("Norway")).toBeVisible();
});
