import type { Locator, Page } from "@playwright/test";
import { expectAccessible, expectNoSidewaysScroll } from "../support/accessibility";
import { PENGUINS } from "../support/candela";
import { ChatPage, editSql, ended } from "../support/chat-page";
import { Gate } from "../support/gate";
import { button, expectRows, field, link, marks, tab } from "../support/locators";
import { ScriptedModel } from "../support/model";
import { MASS_CHART, MASS_SQL, PLOT_MASS } from "../support/penguins";
import { expect, test } from "../support/test";

const ONE = "SELECT 1 AS one";
const TWO = "SELECT 2 AS two";
const THREE = "SELECT 3 AS three";
const RUNAWAY =
  "SELECT sum(a * b % 7) FROM generate_series(1, 2000) a, generate_series(1, 1000000000000) b WHERE (a > 0)";

async function askAll(chat: ChatPage, ...questions: string[]): Promise<void> {
  for (const question of questions) await chat.ask(question);
}

async function runningTurns(page: Page): Promise<string | undefined> {
  const metrics = await page.request.get(new URL("/metrics", page.url()).href);
  return /^\w*running_turns (\d+)/m.exec(await metrics.text())?.[1];
}

async function addTerm(dialog: Locator, name: string, meaning: string): Promise<void> {
  await dialog.getByRole("textbox", { name: "Term" }).fill(name);
  await dialog.getByRole("textbox", { name: "Meaning" }).fill(meaning);
  await button(dialog, "Add").click();
}

async function openKnowledgeWith(page: Page, name: string, meaning: string): Promise<Locator> {
  await button(page, "Knowledge").click();
  await addTerm(page.getByRole("dialog"), name, meaning);
  const terms = page.getByRole("list", { name: "Terms" }).getByRole("listitem");
  await expect(terms).toHaveText([name + meaning]);
  return terms;
}

test("a double click on Undo takes one turn, and Restore brings it back", async ({
  page,
  serve,
  chat,
}) => {
  await serve([PENGUINS]);
  await askAll(chat, ONE, TWO, THREE);
  await page.reload();
  await expectRows(chat.turn(THREE), [["3"]]);
  await button(page, "Undo").dblclick({ delay: 120 });
  await expect(button(page, "Restore")).toBeEnabled();
  await expect(chat.turns).toHaveCount(2);
  await expectAccessible(page);

  await button(page, "Restore").click();
  await expectRows(chat.turn(THREE), [["3"]]);
  await expect(chat.message).toHaveValue("");
  await expect(button(page, "Restore")).toBeHidden();
});

test("Undo in a tab that has missed a turn removes nothing", async ({
  page,
  serve,
  chat,
  otherBrowser,
}) => {
  await serve([PENGUINS]);
  await chat.ask(ONE);
  const behind = await otherBrowser();
  await behind.route(/\/events\?/, () => {});
  await behind.goto(page.url());
  await expect(button(behind, "Undo")).toBeVisible();
  await chat.ask(TWO);

  await button(behind, "Undo").click();
  await expect(behind.locator(".toast")).toContainText("nothing was removed");
  await page.reload();
  await expect(chat.turns).toHaveCount(2);
});

test("a rerun over edited SQL is taken back from another tab, on a phone", async ({
  page,
  serve,
  chat,
  otherBrowser,
}) => {
  await serve([PENGUINS]);
  const turn = await chat.ask(ONE);
  await editSql(turn, "SELECT 11 AS one");
  await expectRows(turn, [["11"]]);
  await button(turn, "Rerun").click();
  await expectRows(turn, [["1"]]);
  await ended(turn);

  const phone = await otherBrowser();
  await phone.setViewportSize({ width: 360, height: 720 });
  await phone.goto(page.url());
  await expect(phone.getByText("Replaced 1 answer.")).toBeInViewport();
  await expectNoSidewaysScroll(phone);
  await button(phone, "Restore").click();
  await expectRows(new ChatPage(phone).turns, [["11"]]);
  await expectRows(chat.turns, [["11"]]);
  await expect(button(page, "Restore")).toBeHidden();
});

test("Clear takes the title along, and Restore brings back both", async ({ page, serve, chat }) => {
  await serve([PENGUINS]);
  await askAll(chat, ONE, TWO);
  await button(page, "Clear").click();
  await button(chat.dialog, "Clear").click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("New chat");
  await button(page, "Restore").click();
  await expect(chat.turns).toHaveCount(2);
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(ONE);
});

test("Cancel ends a running SQL edit on the server, and the answer stays", async ({
  page,
  serve,
  chat,
}) => {
  await serve([PENGUINS]);
  const turn = await chat.ask(ONE);
  await editSql(turn, RUNAWAY);
  await expect.poll(() => runningTurns(page)).toBe("1");
  await button(turn, "Cancel").click();
  await expect.poll(() => runningTurns(page)).toBe("0");
  await chat.ask(TWO);
  await expectRows(turn, [["1"]]);
  await expect(page.locator(".toast")).toHaveCount(0);
});

test("Stop ends a running SQL edit, and keeps its text", async ({ page, serve, chat }) => {
  await serve([PENGUINS]);
  const turn = await chat.ask(ONE);
  await editSql(turn, RUNAWAY);
  await expect.poll(() => runningTurns(page)).toBe("1");
  await button(turn, "Stop").click();
  await expect(button(turn, "Run")).toBeFocused();
  await expect.poll(() => runningTurns(page)).toBe("0");
  await expect(turn.getByRole("textbox", { name: "SQL" })).toHaveText(RUNAWAY);
  await expect(turn.getByRole("alert")).toHaveCount(0);
});

test("a double click on Stop does not run the edit again", async ({ page, serve, chat }) => {
  await serve([PENGUINS]);
  const turn = await chat.ask(ONE);
  await editSql(turn, RUNAWAY);
  await expect.poll(() => runningTurns(page)).toBe("1");
  await button(turn, "Stop").hover();
  for (const clickCount of [1, 2]) {
    await page.mouse.down({ clickCount });
    await page.mouse.up({ clickCount });
    await expect(button(turn, "Run")).toBeVisible();
  }
  await chat.ask(TWO);
  await expect.poll(() => runningTurns(page)).toBe("0");
});

test("a double click on Send does not stop the answer", async ({ page, serve, chat }) => {
  const planning = new Gate();
  const model = new ScriptedModel().plan(["SQL"], MASS_SQL, planning);
  await serve([PENGUINS], { model });
  const turn = await chat.send(PLOT_MASS);
  await planning.reached;
  await button(page, "Stop").dispatchEvent("click", { detail: 2 });
  await button(page, "Knowledge").click();
  await expect(chat.dialog).toBeVisible();
  planning.open();
  await ended(turn);
});

test("Stop ends a chart change in words, with its model request", async ({ serve, chat }) => {
  const changing = new Gate();
  const model = new ScriptedModel()
    .plan(["SQL", "VegaLite"], MASS_SQL)
    .reply("chart", MASS_CHART)
    .reply("chart", { ...MASS_CHART, mark: "line" }, changing);
  await serve([PENGUINS], { model });
  const turn = await chat.ask(PLOT_MASS);
  await button(turn, "Edit chart").click();
  await tab(turn, "In words").click();
  await field(turn, "Describe the change").fill("Something calmer");
  await button(turn, "Apply").click();
  await changing.reached;
  await button(turn, "Stop").click();
  await expect.poll(() => model.abandoned).toBe(1);
  await expect(field(turn, "Describe the change")).toHaveValue("Something calmer");
  await expect(marks(turn, "bar")).toHaveCount(3);
});

test("a term keeps its meaning when only its letter case changes", async ({
  page,
  serve,
  chat,
}) => {
  await serve([PENGUINS]);
  const terms = await openKnowledgeWith(page, "arr", "Yearly revenue");
  await button(terms, "Edit arr").click();
  await chat.dialog.getByRole("textbox", { name: "Term" }).fill("ARR");
  await button(chat.dialog, "Save").click();
  await expect(terms).toHaveText(["ARRYearly revenue"]);
});

test("a term replaces its namesake only when asked to", async ({ page, serve, chat }) => {
  await serve([PENGUINS]);
  const terms = await openKnowledgeWith(page, "chonky", "Over 5 kg");
  await addTerm(chat.dialog, "Chonky", "Over 6 kg");
  await expect(chat.dialog.getByRole("alert")).toContainText("“chonky” is already here: Over 5 kg");
  await expect(terms).toHaveText(["chonkyOver 5 kg"]);
  await expectAccessible(page);
  await button(chat.dialog, "replace it").click();
  await expect(terms).toHaveText(["ChonkyOver 6 kg"]);
});

test("saving a term leaves the focus in the form", async ({ page, serve, chat }) => {
  await serve([PENGUINS]);
  const terms = await openKnowledgeWith(page, "chonky", "Over 5 kg");
  const name = chat.dialog.getByRole("textbox", { name: "Term" });
  await expect(name).toBeFocused();
  await button(terms, "Edit chonky").press("Enter");
  await button(chat.dialog, "Save").press("Enter");
  await expect(button(chat.dialog, "Add")).toBeVisible();
  await expect(name).toBeFocused();
});

test("a deleted term is restored", async ({ page, serve, chat }) => {
  await serve([PENGUINS]);
  const terms = await openKnowledgeWith(page, "chonky", "Over 5 kg");
  await button(terms, "Delete chonky").press("Enter");
  await expect(button(terms, "Restore chonky")).toBeFocused();
  await page.keyboard.press("Enter");
  await expect(terms).toHaveText(["chonkyOver 5 kg"]);
  await button(chat.dialog, "Close").click();
  await button(page, "Knowledge").click();
  await expect(terms).toHaveText(["chonkyOver 5 kg"]);
});

test("a deleted conversation leaves another tab's list at once", async ({ page, serve, chat }) => {
  const candela = await serve([PENGUINS]);
  await chat.ask(ONE);
  const otherTab = await page.context().newPage();
  // With its clock stopped, only word from the first tab can make it look.
  await otherTab.addInitScript(() => Object.assign(window, { setInterval: () => 0 }));
  await otherTab.goto(candela.url);
  await expect(link(otherTab, ONE)).toBeVisible();
  await button(page, `Options for ${ONE}`).click();
  await button(page, "Delete").click();
  await button(chat.dialog, "Delete").click();
  await expect(link(otherTab, ONE)).toHaveCount(0);
});

test("the notice of a pin leaves by itself", async ({ page, serve, chat }) => {
  await serve([PENGUINS]);
  await button(await chat.ask("SELECT species FROM penguins"), "Pin table").click();
  await button(chat.dialog, "Pin").click();
  await expect(page.locator(".toast")).toContainText("Pinned");
  await expect(page.locator(".toast")).toHaveCount(0, { timeout: 20_000 });
});
