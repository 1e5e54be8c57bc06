import type { Locator, Page } from "@playwright/test";
import { expectAccessible } from "../support/accessibility";
import { ChatPage } from "../support/chat-page";
import { button, expectRows, field, link } from "../support/locators";
import { signIn, TOKENS } from "../support/people";
import { expect, test } from "../support/test";

const SALES = "shop,price\nnorth,2\nsouth,3\nnorth,5\n";
const TOTAL = "SELECT sum(price) AS total FROM sales";

function saved(page: Page, name: string): Locator {
  const library = page.getByRole("dialog", { name: "Library" });
  return library.getByRole("listitem", { name, exact: true });
}

async function saveUpload(chat: ChatPage, path: string): Promise<void> {
  await chat.upload(path);
  await button(chat.table("sales"), "Save as table").click();
  await field(chat.dialog, "Description").fill("One row for each receipt");
  await button(chat.dialog, "Save").click();
  await expect(chat.dialog).toBeHidden();
}

test("an upload is saved, renamed and used in a new chat", async ({ page, serve, chat, write }) => {
  await serve([]);
  await saveUpload(chat, await write("sales.csv", SALES));
  await link(page, "New chat").click();
  await expect(chat.table("sales")).toContainText("From your library");

  await button(page, "Library").click();
  await expect(saved(page, "sales")).toContainText("One row for each receipt");
  await expectAccessible(page);
  await button(page, "Edit sales").click();
  await field(chat.dialog, "Name").fill("Receipts");
  await button(chat.dialog, "Save").click();
  await expect(saved(page, "receipts")).toContainText("also answers to sales");
  await page.keyboard.press("Escape");
  await expect(chat.table("receipts")).toContainText("3 rows");
  await expectRows(await chat.ask(TOTAL), [["10"]]);
});

test("removing a table names the query that reads it", async ({ page, serve, chat, write }) => {
  await serve([]);
  await saveUpload(chat, await write("sales.csv", SALES));
  await button(await chat.ask(TOTAL), "Save as table").click();
  await field(chat.dialog, "Name").fill("totals");
  await chat.dialog.getByRole("radio", { name: /Its query/ }).check();
  await expectAccessible(page);
  await button(chat.dialog, "Save").click();
  await expect(chat.table("totals")).toBeVisible();

  await button(page, "Library").click();
  await button(page, "Remove sales").click();
  await expect(chat.dialog).toContainText(/saved queries stop working:\s*totals/);
  await button(chat.dialog, "Remove").click();
  await expect(saved(page, "sales")).toBeHidden();
  await expect(saved(page, "totals")).toContainText("which was removed");
});

test("a name that is taken is replaced only after a warning", async ({
  page,
  serve,
  chat,
  write,
}) => {
  await serve([]);
  await saveUpload(chat, await write("sales.csv", SALES));
  await button(await chat.ask("SELECT 70 AS price"), "Save as table").click();
  await field(chat.dialog, "Name").fill("sales");
  await button(chat.dialog, "Save").click();
  await expect(chat.dialog.getByRole("alert")).toContainText("has a table of this name");
  await button(chat.dialog, "Replace").click();
  await expect(chat.dialog).toBeHidden();
  await link(page, "New chat").click();
  await expect(chat.table("sales")).toContainText("One row for each receipt");
  await expectRows(await chat.ask(TOTAL), [["70"]]);
});

test("a published table reaches another person", async ({
  page,
  serve,
  chat,
  write,
  otherBrowser,
}) => {
  const candela = await serve(TOKENS);
  await signIn(page, "ada");
  await saveUpload(chat, await write("sales.csv", SALES));
  await button(page, "Library").click();
  await button(page, "Publish sales").click();
  await button(chat.dialog, "Publish").click();
  await expect(saved(page, "sales")).toContainText("Published");

  const graces = await otherBrowser();
  await graces.goto(candela.url);
  await signIn(graces, "grace");
  await expectRows(await new ChatPage(graces).ask(TOTAL), [["10"]]);
  await button(graces, "Library").click();
  await expect(saved(graces, "sales")).toContainText("by ada");
  await expect(saved(graces, "sales").getByRole("button")).toHaveCount(0);
});

test("a second file of the same name asks what to do", async ({ page, serve, chat, write }) => {
  await serve([]);
  const uploads = page.getByRole("list", { name: "Uploads" });
  await chat.upload(await write("sales.csv", SALES));
  await expect(chat.table("sales")).toContainText("3 rows");

  await chat.upload(await write("sales.csv", "price,shop\n70,west\n"));
  await expect(uploads).toContainText("A file of this name is here already.");
  await expectAccessible(page);
  await button(uploads, "Append").click();
  await expect(uploads).toBeHidden();
  await expectRows(await chat.ask(TOTAL), [["80"]]);

  await chat.upload(await write("sales.csv", "price\n1\n2\n"));
  await button(uploads, "Keep both").click();
  await expect(chat.table("sales_2")).toContainText("2 rows");

  await chat.upload(await write("sales.csv", "price\n9\n"));
  await button(uploads, "Replace").click();
  await expect(chat.table("sales")).toContainText("1 row");
});
