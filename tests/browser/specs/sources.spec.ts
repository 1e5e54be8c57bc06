import { dirname } from "node:path";
import type { Locator } from "@playwright/test";
import { expectAccessible } from "../support/accessibility";
import { PENGUINS } from "../support/candela";
import { pickFiles } from "../support/chat-page";
import { Gate } from "../support/gate";
import { button, expectRows, field, rowCount, tab } from "../support/locators";
import { serveHttp } from "../support/loopback";
import { ScriptedModel } from "../support/model";
import { expect, test } from "../support/test";

async function expand(table: Locator) {
  const toggle = table.locator(".disclosure-toggle");
  if ((await toggle.getAttribute("aria-expanded")) === "false") await toggle.click();
}

test("files are picked, dropped, refused, cancelled and removed", async ({
  page,
  serve,
  chat,
  write,
}) => {
  await serve([]);
  await expect(page.getByRole("heading", { name: "Start with some data" })).toBeVisible();
  const uploads = page.getByRole("list", { name: "Uploads" });

  await chat.upload(
    await write("towns.csv", "town;zip;share\nAllston;02134;1,5\nSalem;01970;2,25\n"),
  );
  await expect(chat.table("towns").getByRole("list", { name: "Notes" })).toContainText(/comma/i);
  await expectRows(await chat.ask("SELECT * FROM towns"), [
    ["Allston", "02134", "1.50"],
    ["Salem", "01970", "2.25"],
  ]);

  await test.step("a folder", async () => {
    await write("batch/.DS_Store", "");
    await write("batch/photo.png", "");
    await write("batch/deep/costs.json", '[{"cost": 3}]');
    await pickFiles(
      button(page, "Choose a folder"),
      dirname(await write("batch/sales.csv", "sale\n1\n2\n")),
    );
    await expect(chat.table("sales")).toContainText("2 rows");
    await expect(chat.table("costs")).toContainText("1 row");
    await expect(uploads.getByRole("listitem")).toHaveText([/photo.png.*cannot be read/]);
    await button(uploads, "Dismiss photo.png").click();
  });

  await test.step("a drop", async () => {
    const dataTransfer = await page.evaluateHandle(() => {
      const transfer = new DataTransfer();
      transfer.items.add(new File(["fruit\nfig\n"], "dropped.csv"));
      return transfer;
    });
    await chat.feed.dispatchEvent("dragenter", { dataTransfer });
    await expect(page.getByText("Drop to add to this conversation")).toBeVisible();
    await chat.feed.dispatchEvent("drop", { dataTransfer });
    await expect(chat.table("dropped")).toContainText("1 row");
  });

  await test.step("a broken file is named, and leaves the old table", async () => {
    await chat.upload(await write("costs.json", '[{"cost": 3},\n{"cost": '));
    await button(uploads, "Replace").click();
    await expect(uploads.getByRole("alert")).toContainText("costs.json");
    await expect(chat.table("costs")).toContainText("1 row");
  });

  await test.step("progress and cancel", async () => {
    const sending = new Gate();
    await page.route(/uploads\?name=slow/, () => sending.pass());
    await chat.upload(await write("slow.csv", "a\n1\n"), await write("next.csv", "a\n1\n"));
    await sending.reached;
    await expect(uploads.getByRole("progressbar", { name: "Uploading slow.csv" })).toBeVisible();
    await expectAccessible(page);
    await button(uploads, "Cancel slow.csv").click();
    await expect(chat.table("next")).toBeVisible();
    await expect(chat.table("slow")).toBeHidden();
  });

  await page.reload();
  await expand(chat.table("sales"));
  await button(chat.table("sales"), "Remove").click();
  await button(chat.dialog, "Remove").click();
  await expect(chat.table("sales")).toBeHidden();
  await expect(chat.table("towns")).toBeVisible();
});

test("a file comes from a URL, unless its address is private and not allowed", async ({
  page,
  serve,
  chat,
  defer,
}) => {
  const sending = new Gate();
  const asked: unknown[] = [];
  const site = await serveHttp(async (request, response) => {
    asked.push(request.url);
    if (request.url !== "/towns.csv") return void response.writeHead(404).end();
    await sending.pass();
    response.end("town,people\nSalem,3\n");
  });
  defer(site.close);
  const uploads = page.getByRole("list", { name: "Uploads" });
  const address = field(page, "URL of a file");
  async function add(name: string) {
    await address.fill(`${site.url}/${name}`);
    await address.press("Enter");
  }

  await serve([]);
  await button(page, "From a URL").click();
  await add("towns.csv");
  await expect(uploads.getByRole("alert")).toContainText("127.0.0.1");
  await expect(address).toHaveValue(`${site.url}/towns.csv`);
  expect(asked).toEqual([]);

  await serve(["--allow-address", "127.0.0.1"]);
  await button(page, "From a URL").click();
  await add("gone.csv");
  await expect(uploads.getByRole("alert")).toContainText("404");
  await add("towns.csv");
  await sending.reached;
  await expect(uploads.getByRole("progressbar", { name: "Fetching towns.csv" })).toBeVisible();
  sending.open();
  await expect(chat.table("towns")).toContainText("1 row");
  await expect(address).toHaveValue("");
  await expectAccessible(page);
  await expectRows(await chat.ask("SELECT * FROM towns"), [["Salem", "3"]]);
});

test("the reader's decisions are overridden with a preview", async ({
  page,
  serve,
  chat,
  write,
}) => {
  await serve([]);
  await chat.upload(await write("visits.csv", "day,room\n01/02/2024,7\n03/04/2024,8\n"));
  await expect(chat.table("visits")).toContainText("day text");
  await button(chat.table("visits"), "Explore").click();
  await tab(chat.dialog, "Reading options").click();
  await expectRows(chat.dialog, [
    ["01/02/2024", "7"],
    ["03/04/2024", "8"],
  ]);

  await field(chat.dialog, "Date order").selectOption("Day first");
  await expectRows(chat.dialog, [
    ["2024-02-01", "7"],
    ["2024-04-03", "8"],
  ]);
  await button(chat.dialog, "Column types").click();
  await field(chat.dialog, "room").selectOption("text");
  await expectAccessible(page);
  await button(chat.dialog, "Apply").click();
  await expect(
    chat.table("visits").getByRole("list", { name: "Columns" }).getByRole("listitem"),
  ).toHaveText(["day date", "room text"]);
  await expectRows(await chat.ask("SELECT max(day) FROM visits"), [["2024-04-03"]]);
});

test("a note leads to the control that it is about", async ({ serve, chat, write }) => {
  await serve([]);
  await chat.upload(await write("visits.csv", "day,room\n01/02/2024,7\n03/04/2024,8\n"));
  await button(chat.table("visits"), "Date order").click();
  await expect(field(chat.dialog, "Date order")).toBeFocused();
});

test("rows are set aside and taken back in the preview", async ({ page, serve, chat, write }) => {
  await serve([]);
  await chat.upload(await write("fuel.csv", "firm,sales\nShell,3\nBP,4\nTotal,7\n"));
  await button(chat.table("fuel"), "Choose rows").click();
  await button(chat.dialog, "Take back: line 4").click();
  await button(chat.dialog, "Set aside: line 2").click();
  await expect(chat.dialog).toContainText("Set aside line 2, as the reading options say.");
  await expectAccessible(page);
  await button(chat.dialog, "Apply").click();
  await expect(chat.dialog).toBeHidden();
  await expectRows(await chat.ask("SELECT sum(sales) FROM fuel"), [["11"]]);
});

test("years are turned into rows from the note that offers it", async ({ serve, chat, write }) => {
  await serve([]);
  await chat.upload(await write("crops.csv", "land,2019,2020\nPeru,1,2\n"));
  await button(chat.table("crops"), "Turn years into rows").click();
  await chat.dialog.getByRole("checkbox", { name: "Turn years into rows" }).check();
  await button(chat.dialog, "Apply").click();
  await expect(
    chat.table("crops").getByRole("list", { name: "Columns" }).getByRole("listitem"),
  ).toHaveText(["land text", "year integer", "value integer"]);
});

test("a table is browsed, profiled and hidden from the model", async ({
  page,
  serve,
  chat,
  write,
}) => {
  const model = new ScriptedModel().plan(["Chat"]).say("Hello.");
  await serve([PENGUINS, await write("salaries.csv", "person,yearly_pay\nAda,1\n")], { model });
  await button(chat.table("penguins"), "Explore").click();
  await expect(rowCount(chat.dialog)).toHaveText("1–10 of 344 rows");
  await tab(chat.dialog, "Rows").press("ArrowRight");
  const profile = (name: string) => chat.dialog.getByRole("listitem", { name, exact: true });
  await expect(profile("sex")).toContainText("3.2% missing · 2 distinct");
  await expect(profile("species")).toContainText("Adelie 152");
  await expect(profile("body_mass_g").getByRole("img", { name: /^Histogram/ })).toBeVisible();
  await expect(profile("body_mass_g")).toContainText("2700 to 6300");
  await expectAccessible(page);
  await button(chat.dialog, "Close").click();

  await button(chat.table("salaries"), "Hide from the model").click();
  await expect(chat.table("salaries")).toContainText("hidden from the model");
  await chat.ask("What data is there?");
  expect(model.lastPrompt("plan")).toContain("body_mass_g");
  expect(model.lastPrompt("plan")).not.toContain("yearly_pay");
});

test("knowledge and liked answers reach the model, and can be deleted", async ({
  page,
  serve,
  chat,
  write,
}) => {
  const sql = "SELECT count(*) AS chonks FROM penguins WHERE body_mass_g > 5000";
  const model = new ScriptedModel().plan(["SQL"], sql);
  await serve([PENGUINS], { model });
  const form = chat.dialog.getByRole("form", { name: "Entry" });

  await button(page, "Knowledge").click();
  await form.getByRole("textbox", { name: "Term" }).fill("chonk");
  await form.getByRole("textbox", { name: "Meaning" }).fill("A penguin over five kilograms.");
  await button(form, "Add").click();
  await expect(chat.dialog.getByRole("list", { name: "Terms" })).toContainText("chonk");
  await field(form, "Kind").selectOption("Note");
  await pickFiles(
    button(form, "Attach a file"),
    await write("Field notes.md", "Weighed **at dawn**."),
  );
  await expect(form.getByRole("textbox", { name: "Title" })).toHaveValue("Field notes");
  await button(form, "Add").click();
  await expect(chat.dialog.getByRole("list", { name: "Notes" }).locator("strong")).toHaveText([
    "Field notes",
    "at dawn",
  ]);
  await expectAccessible(page);
  await button(chat.dialog, "Close").click();

  const question = "How many chonk penguins are there?";
  const turn = await chat.ask(question);
  expect(model.lastPrompt("plan")).toContain("A penguin over five kilograms.");
  await button(turn, "Good answer").click();
  await expect(button(turn, "Good answer")).toHaveAttribute("aria-pressed", "true");
  await page.reload();
  await expect(button(turn, "Good answer")).toHaveAttribute("aria-pressed", "true");

  await button(page, "Knowledge").click();
  const examples = chat.dialog.getByRole("list", { name: "Examples" });
  await expect(examples).toContainText(sql);
  await button(examples, `Delete ${question}`).click();
  await expect(examples).not.toContainText(sql);
});
