// Ordinary actions on pinned dashboards that once gave wrong numbers, or removed the wrong thing.
import { expectAccessible } from "../support/accessibility";
import {
  changeFilters,
  choose,
  expectTitles,
  filters,
  openDashboard,
  pinQueries,
  tile,
} from "../support/boards";
import { example, PENGUINS } from "../support/candela";
import { ended } from "../support/chat-page";
import { button, download, expectRows, field, link, rowCount, tab } from "../support/locators";
import { expect, test } from "../support/test";

const SALES = "shop,price\nnorth,2\nsouth,3\nnorth,5\n";
const SHOPS = "shop,staff\nnorth,10\nsouth,20\n";
const TOTAL = "SELECT sum(price) AS total FROM sales";
const STAFF = "SELECT sum(staff) AS staff FROM shops";
const COUNTS = ["a", "b", "c"].map((name) => `SELECT count(*) AS ${name} FROM penguins`);

test("removing a tile in a tab that is out of date removes no other", async ({
  page,
  serve,
  chat,
  otherBrowser,
}) => {
  await serve([PENGUINS]);
  await pinQueries(page, chat, COUNTS);
  await openDashboard(page);
  const stale = await otherBrowser();
  // Its stream never answers, so it hears of no change.
  await stale.route("**/events", () => {});
  await stale.goto(page.url());
  await expectTitles(stale, ["A", "B", "C"]);

  await choose(tile(page, "A"), "Tile options", "Remove");
  await expectTitles(page, ["B", "C"]);
  await choose(tile(stale, "B"), "Tile options", "Remove");
  await expect(stale.getByText("this change was not made")).toBeVisible();
  await expectTitles(stale, ["B", "C"]);
});

test("the next table does not inherit a removed one's row filter", async ({
  page,
  serve,
  chat,
}) => {
  await serve([PENGUINS]);
  await pinQueries(page, chat, ["SELECT island FROM penguins", "SELECT species FROM penguins"]);
  await openDashboard(page);
  await button(tile(page, "Island"), "Filter rows").click();
  await tile(page, "Island").locator("thead input").fill("Dream");
  await expect(rowCount(tile(page, "Island"))).toContainText("124");
  await choose(tile(page, "Island"), "Tile options", "Remove");
  await expectTitles(page, ["Species"]);
  await expect(rowCount(page)).toHaveText(/ 344 rows$/);
});

test("adding a filter of the same name leaves the current choice where it is", async ({
  page,
  serve,
  chat,
  write,
}) => {
  await serve([await write("sales.csv", SALES), await write("shops.csv", SHOPS)]);
  await pinQueries(page, chat, [TOTAL, STAFF]);
  await openDashboard(page);
  await changeFilters(page, "shop", "In sales");
  await filters(page).getByRole("checkbox", { name: "south" }).check();
  await expectRows(page, [["10"], ["20"]]);

  await changeFilters(page, "In sales", "One filter for these tables");
  const south = (name: string) =>
    filters(page).getByRole("group", { name }).getByRole("checkbox", { name: "south" });
  await expect(south("Shop (sales)")).not.toBeChecked();
  await expect(south("Shop (shops)")).toBeChecked();
  await expectRows(page, [["10"], ["20"]]);
});

test("one filter drives the same column in two tables", async ({ page, serve, chat, write }) => {
  await serve([await write("sales.csv", SALES), await write("shops.csv", SHOPS)]);
  await pinQueries(page, chat, [TOTAL, STAFF]);
  await openDashboard(page);
  await changeFilters(page, "shop");
  await filters(page).getByRole("checkbox", { name: "south" }).check();
  await expectRows(page, [["3"], ["20"]]);
  await button(page, "Add filters").click();
  await expectAccessible(page);
});

test("a filter on a left-joined table filters the total", async ({ page, serve, chat, write }) => {
  const towns = await write("towns.csv", "shop,town\nnorth,Oslo\nsouth,Rome\n");
  await serve([await write("sales.csv", `${SALES}east,1\n`), towns]);
  await pinQueries(page, chat, [`${TOTAL} LEFT JOIN towns USING (shop)`]);
  await openDashboard(page);
  await changeFilters(page, "town");
  await expectRows(page, [["11"]]);
  await filters(page).getByRole("checkbox", { name: "Oslo" }).check();
  await expectRows(page, [["7"]]);
});

test("a filter reaches the pins of two versions of an upload", async ({
  page,
  serve,
  chat,
  write,
}) => {
  const { url } = await serve([]);
  await chat.upload(await write("sales.csv", SALES));
  await expect(chat.table("sales")).toBeVisible();
  await pinQueries(page, chat, [TOTAL]);
  await page.goto(url);
  await chat.upload(await write("sales.csv", SALES.replace("3", "300")));
  await expect(chat.table("sales")).toBeVisible();
  await pinQueries(page, chat, [TOTAL]);
  await openDashboard(page);
  await changeFilters(page, "shop");
  await filters(page).getByRole("checkbox", { name: "south" }).check();
  await expectRows(page, [["3"], ["300"]]);

  const earlier = page.getByRole("figure").first();
  await expect(earlier).toContainText("an earlier upload of sales");
  await choose(earlier, "Tile options", "Use the newest upload");
  await expectRows(page, [["300"], ["300"]]);
});

test("a filter reaches a pin from a question about the dashboard", async ({
  page,
  serve,
  chat,
  write,
}) => {
  await serve([await write("sales.csv", SALES)]);
  await pinQueries(page, chat, [TOTAL]);
  await openDashboard(page);
  await changeFilters(page, "shop");
  await filters(page).getByRole("checkbox", { name: "north" }).check();
  await field(page, "Ask about this data").fill("SELECT max(price) AS most FROM sales");
  await button(page, "Ask").click();
  await ended(chat.turns);
  await button(chat.turns, "Pin table").click();
  await expect(chat.dialog).toContainText("follows that dashboard's filters");
  await button(chat.dialog, "Pin").click();
  await openDashboard(page);
  await filters(page).getByRole("checkbox", { name: "south" }).check();
  await expectRows(page, [["3"], ["3"]]);
});

test("an open shared dashboard follows changes, and clears when it is revoked", async ({
  page,
  serve,
  chat,
  otherBrowser,
}) => {
  await serve([PENGUINS]);
  await pinQueries(page, chat, COUNTS);
  await openDashboard(page);
  await button(page, "Share").click();
  await button(page, "Create link").click();
  const reader = await otherBrowser();
  await reader.goto(await field(page, "Link").inputValue());
  await button(chat.dialog, "Close").click();
  await expectTitles(reader, ["A", "B", "C"]);

  await choose(tile(page, "B"), "Tile options", "Remove");
  await expectTitles(reader, ["A", "C"]);
  await button(page, "Share").click();
  await button(page, "Revoke link").click();
  // Sooner than the server looks again by itself.
  await expect(reader.getByRole("alert")).toContainText("revoked", { timeout: 5000 });
  await expect(reader.getByRole("figure")).toHaveCount(0);
});

test("a downloaded spec with a renamed database table starts", async ({
  page,
  serve,
  chat,
  write,
}) => {
  const shop = example("shop/shop.sqlite");
  const sources = { shop: { type: "database", url: shop, tables: { goods: "products" } } };
  await serve([await write("server.yaml", JSON.stringify({ sources }))]);
  await pinQueries(page, chat, ["SELECT min(id) AS first FROM goods"]);
  await openDashboard(page);
  const spec = await download(link(page, "Download spec"));
  await serve([await write("mine.yaml", spec.bytes)], { environment: { SHOP_URL: shop } });
  await expectRows(page, [["1"]]);
});

test("a filtered column that leaves the file breaks no tile", async ({
  page,
  serve,
  chat,
  write,
}) => {
  await serve([await write("sales.csv", SALES)]);
  await pinQueries(page, chat, [TOTAL]);
  await openDashboard(page);
  await changeFilters(page, "shop");
  await filters(page).getByRole("checkbox", { name: "north" }).check();
  await expectRows(page, [["7"]]);

  await write("sales.csv", "store,price\nnorth,20\n");
  await page.reload();
  await expectRows(page, [["20"]]);
  await expect(filters(page)).toContainText("no longer in the table");
  await expect(page.getByRole("main")).not.toContainText(/line \d/i);
  await changeFilters(page, "shop");
  await expect(filters(page)).toHaveCount(0);
});

test("an emptied dashboard says how to fill it", async ({ page, serve, chat }) => {
  await serve([PENGUINS]);
  await pinQueries(page, chat, COUNTS.slice(0, 1));
  await openDashboard(page);
  await choose(tile(page, "A"), "Tile options", "Remove");
  await expect(page.getByText("Pin a table or a chart from a chat")).toBeVisible();
  await expectAccessible(page);
});

test("tabs inside a layout show one view at a time", async ({ page, serve, write }) => {
  const views = ["shop", "price"].map((name) => ({ type: "table", title: name, columns: [name] }));
  const spec = {
    sources: { books: { type: "file", files: [await write("sales.csv", SALES)] } },
    layouts: [{ title: "Sales", layout: "tabs", views }],
  };
  await serve([await write("board.yaml", JSON.stringify(spec))]);
  await expectRows(page, [["north"], ["south"], ["north"]]);
  await tab(page, "shop").press("ArrowRight");
  await expectRows(page, [["2"], ["3"], ["5"]]);
  await expect(page.getByText("about this spec")).toBeHidden();
});
