import { copyFile, rm } from "node:fs/promises";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import { expectAccessible, expectNoSidewaysScroll } from "../support/accessibility";
import { example, PENGUINS } from "../support/candela";
import { sendJson, serveHttp } from "../support/loopback";
import { ScriptedModel } from "../support/model";
import { expect, test } from "../support/test";

const SHOP = example("shop/shop.sqlite");
const RIGHT_SQL = "SELECT sum(amount) FROM sales WHERE region = 'North'";

const button = (page: Page, name: string) => page.getByRole("button", { name, exact: true });
const sources = (page: Page) => page.getByRole("complementary", { name: "Sources" });

/** A server that lists two models, and takes one key. */
async function modelServer(model: ScriptedModel) {
  return serveHttp(async (request, response) => {
    if (request.headers.authorization !== "Bearer right-key") {
      sendJson(response, { error: { message: "Bad key" } }, 401);
    } else if (request.method === "GET") {
      sendJson(response, { data: [{ id: "small" }, { id: "large" }] });
    } else {
      await model.handle(request, response);
    }
  });
}

test("a model is connected with a key and answers with no restart", async ({
  page,
  serve,
  chat,
  defer,
}) => {
  const model = new ScriptedModel().plan(["SQL"], RIGHT_SQL);
  model.plan(["SQL"], "SELECT count(*) AS birds FROM penguins");
  const server = await modelServer(model);
  defer(server.close);
  await serve([PENGUINS], {
    environment: { CANDELA_MODEL: "", CANDELA_MODEL_URL: `${server.url}/v1` },
  });

  await button(page, "Model: default").click();
  await expect(page.getByLabel("Server", { exact: true })).toBeDisabled();
  await page.getByLabel("API key").fill("wrong-key");
  await button(page, "Connect").click();
  await expect(page.getByRole("alert")).toContainText("refused the key");

  await page.getByLabel("API key").fill("right-key");
  await page.keyboard.press("Tab");
  await page.getByRole("combobox", { name: "Model" }).selectOption("large");
  await expectAccessible(page);
  await button(page, "Connect").click();
  await expect(button(page, "Model: large")).toBeVisible();
  await expect(await chat.ask("How many birds are there?")).toContainText("344");

  await button(page, "Model: large").click();
  await expect(page.getByLabel("API key")).toHaveValue("");
  await expect(page.getByText("A key is stored.")).toBeVisible();
});

test("a key that was typed for one provider is not kept for the next", async ({ page, serve }) => {
  // The page is shown a server with nothing fixed. The real one has no model, and refuses every call.
  await page.route("**/api/setup", async (route) => {
    const setup = await (await route.fetch()).json();
    setup.model.fixed = {
      off: false,
      server: false,
      key: false,
      model: false,
      context_tokens: false,
    };
    await route.fulfill({ json: setup });
  });
  await serve([]);
  await page.getByRole("navigation").getByRole("button", { name: "Connect a model" }).click();
  await page.getByLabel("API key").fill("key-of-the-first");
  await page.getByLabel("Provider").selectOption("other");
  await expect(page.getByLabel("API key")).toHaveValue("");

  await page.getByLabel("Server URL").fill("http://127.0.0.1:1/v1");
  const sent = page.waitForRequest("**/api/setup/model/test");
  await button(page, "Connect").click();
  expect((await sent).postDataJSON()).toMatchObject({
    provider: null,
    url: "http://127.0.0.1:1/v1",
    key: null,
  });
});

test("a database is added with chosen tables, and removed again", async ({
  page,
  serve,
  chat,
  context,
}) => {
  const candela = await serve([]);
  const otherTab = await context.newPage();
  await otherTab.goto(candela.url);
  await button(page, "Connect a database").click();
  await page.getByLabel("Address").fill(SHOP);
  await page.keyboard.press("Enter");
  await page.getByRole("checkbox", { name: "customers" }).uncheck();
  await expectAccessible(page);
  await button(page, "Add").click();
  await expect(sources(page)).toContainText("orders");
  await expect(sources(page)).not.toContainText("customers");
  await expect(sources(otherTab)).toContainText("orders");
  await expect(await chat.ask("SELECT min(id) + 40 AS first FROM orders")).toContainText("41");

  await button(page, "Databases and buckets").click();
  await page.setViewportSize({ width: 375, height: 700 });
  await expectNoSidewaysScroll(page);
  await button(page, "Remove").click();
  await page
    .getByRole("dialog", { name: "Remove shop?" })
    .getByRole("button", { name: "Remove" })
    .click();
  await expect(sources(otherTab)).not.toContainText("orders");
});

test("a source that is down is named under Sources until it is back", async ({
  page,
  serve,
  folder,
}) => {
  const file = join(folder, "shop.sqlite");
  await copyFile(SHOP, file);
  await serve([]);
  await button(page, "Connect a database").click();
  await page.getByLabel("Address").fill(file);
  await page.keyboard.press("Enter");
  await button(page, "Add").click();
  await expect(sources(page)).toContainText("orders");

  await rm(file);
  await button(page, "Databases and buckets").click();
  await button(page, "Refresh").click();
  await expect(page.getByRole("dialog")).toContainText("Not connected");
  await page.reload();
  await expect(sources(page)).toContainText("shop is not connected");
  await expectAccessible(page);

  await copyFile(SHOP, file);
  await button(page, "See why").click();
  await button(page, "Refresh").click();
  await expect(sources(page)).toContainText("orders");
  await page.keyboard.press("Escape");
  await expect(sources(page)).not.toContainText("not connected");
});

test("a database's address in the field for URLs opens the set-up", async ({ page, serve }) => {
  await serve([]);
  await button(page, "From a URL").click();
  await page.getByLabel("URL of a file").fill("postgres://ada:word@127.0.0.1:1/shop");
  await page.keyboard.press("Enter");
  await expect(page.getByLabel("Address")).toHaveValue("postgres://ada:word@127.0.0.1:1/shop");
});

test("a visitor is offered no set-up", async ({ page, serve }) => {
  await serve(["--insecure"]);
  await expect(button(page, "Try the example data")).toBeVisible();
  await expect(button(page, "Databases and buckets")).toBeHidden();
  await page.getByRole("navigation").getByRole("button", { name: "Connect a model" }).click();
  await expect(page.getByRole("dialog")).toContainText(
    "Only the server’s operator can change this.",
  );
});

test("an empty server offers the example data in one click", async ({ page, serve, chat }) => {
  await serve([]);
  await button(page, "Try the example data").click();
  await expect(sources(page)).toContainText("seattle_weather");
  await expect(await chat.ask("How many penguins are there?")).toContainText("344");
});
