import { expectAccessible, expectNoSidewaysScroll } from "../support/accessibility";
import { PENGUINS } from "../support/candela";
import { ended, openSql, work } from "../support/chat-page";
import { Gate } from "../support/gate";
import { tabTo } from "../support/keyboard";
import { button, expectRows, link, marks, rowCount } from "../support/locators";
import { ScriptedModel } from "../support/model";
import { MASS_CHART, MASS_ROWS, MASS_SQL, PLOT_MASS } from "../support/penguins";
import { expect, test } from "../support/test";

test("the first load is under 200 KB, and leaves charts and the editor for later", async ({
  page,
  serve,
}) => {
  await serve([PENGUINS]);
  await expect(page.getByRole("list", { name: "Suggested questions" })).toBeVisible();
  const loaded = await page.evaluate(async () => {
    await document.fonts.ready;
    const entries = ["navigation", "resource"].flatMap((type) =>
      performance.getEntriesByType(type),
    );
    return (entries as PerformanceResourceTiming[]).map(({ name, encodedBodySize }) => ({
      name,
      bytes: encodedBodySize,
    }));
  });
  const total = loaded.reduce((sum, { bytes }) => sum + bytes, 0);
  console.log(`First load: ${total} bytes`);
  expect(total).toBeGreaterThan(20_000);
  expect(total).toBeLessThan(200_000);
  expect(loaded.filter(({ name }) => name.endsWith(".js"))).toHaveLength(1);
});

test("with no model, a question gets steps, SQL, a table, a chart and words", async ({
  page,
  serve,
  chat,
}) => {
  await serve([PENGUINS]);
  await expect(chat.table("penguins")).toContainText("344 rows · 8 columns");
  await expect(chat.table("penguins")).toContainText("body_mass_g integer");
  await expectAccessible(page);

  const turn = await chat.ask(PLOT_MASS);
  await expect(await openSql(turn)).toContainText(/avg\(.*body_mass_g/i);
  await expectRows(turn, MASS_ROWS);
  await expect(marks(turn, "bar")).toHaveCount(3);
  await expect(turn.locator(".text-message")).toContainText("Gentoo");
  await expect(page).toHaveURL(/\/c\/\w+/);
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(PLOT_MASS);
  await marks(turn, "bar").last().hover();
  await expect(page.locator("#vg-tooltip-element")).toContainText("Gentoo");
  await expectAccessible(page);

  await test.step("the answer is labelled, with how to connect a model", async () => {
    await button(turn, "Built-in interpreter").click();
    await expect(chat.dialog).toContainText("switched off by CANDELA_MODEL=none");
    await page.keyboard.press("Escape");
    await expect(button(turn, "Built-in interpreter")).toBeFocused();
  });

  await test.step("follow-ups build on it", async () => {
    await expect(await openSql(await chat.ask("now only 2008"))).toContainText("2008");
    await expect(marks(await chat.ask("make it a line chart"), "line mark")).toHaveCount(1);
  });

  await test.step("a decline offers questions that work", async () => {
    const declined = await chat.send("Why do penguins waddle?");
    await ended(declined, "declined");
    await declined.getByRole("list", { name: "Follow-ups" }).getByRole("button").first().click();
    await expect(chat.turns).toHaveCount(5);
    await ended(chat.turns.last());
  });

  await test.step("so do the suggestions of a new chat", async () => {
    await link(page, "New chat").click();
    await page
      .getByRole("list", { name: "Suggested questions" })
      .getByRole("button")
      .first()
      .click();
    await expect(chat.turns).toHaveCount(1);
    await ended(chat.turns);
    await expect(rowCount(chat.turns)).toContainText("row");
  });
});

test("with a model, the answer streams in, and what was sent can be read", async ({
  page,
  serve,
  chat,
}) => {
  const planning = new Gate();
  const charting = new Gate();
  const writing = new Gate();
  const model = new ScriptedModel()
    .plan(["SQL", "VegaLite", "Analyst"], MASS_SQL.replace("body_mass_g", "weight"), planning)
    .reply("sql", { sql: MASS_SQL })
    .reply("chart", MASS_CHART, charting)
    .say("**Gentoo** penguins are ", writing, "the heaviest.");
  await serve([PENGUINS], { model });

  const turn = await chat.send(PLOT_MASS);
  await planning.reached;
  await expect(turn).toContainText("Working…");
  planning.open();
  await expect(turn.locator(".text-message")).toHaveText("Gentoo penguins are");
  await expect(turn.locator(".text-message strong")).toHaveText("Gentoo");
  writing.open();
  await expect(turn.locator(".text-message")).toHaveText("Gentoo penguins are the heaviest.");
  charting.open();
  await ended(turn);
  await expectRows(turn, MASS_ROWS);
  await expect(marks(turn, "bar")).toHaveCount(3);
  await expect(page.locator('[aria-live="polite"]')).toContainText(
    "Answered. Gentoo penguins are the heaviest. A table of 3 rows.",
  );

  await test.step("steps nest and fold, and show the try that failed", async () => {
    const plan = turn.getByRole("button", { name: /^Plan/ });
    await work(turn).click();
    await expect(turn.locator(".step-content .step-content").getByText(", failed")).toHaveCount(1);
    await expect(turn.locator(".step-content").first()).toContainText("weight");
    await plan.click();
    await expect(turn.locator(".step-content .step-content")).toHaveCount(0);
  });

  await button(turn, "What was sent").click();
  await expect(chat.dialog).toContainText("4 calls");
  await chat.dialog
    .getByRole("button", { name: /^Planner.*120 tokens in, 30 out · [\d,]+ ms/ })
    .click();
  const shown = await chat.dialog.locator("pre").allTextContents();
  expect(shown.slice(0, -1).join("\n")).toBe(model.lastPrompt("plan"));
  await expectAccessible(page);
});

test("the theme follows the system until it is chosen, and charts follow it", async ({
  page,
  serve,
  chat,
}) => {
  await page.emulateMedia({ colorScheme: "dark" });
  await serve([PENGUINS]);
  const bar = marks(await chat.ask(PLOT_MASS), "bar").first();
  await expect(bar).toHaveAttribute("fill", "#f2a444");
  await button(page, "Light theme").click();
  await expect(bar).toHaveAttribute("fill", "#e0821f");
  await page.reload();
  await expect(page.locator("html")).toHaveAttribute("data-theme", "light");
});

test("everything fits a phone, with the panels as drawers", async ({ page, serve, chat }) => {
  await page.setViewportSize({ width: 360, height: 720 });
  await serve([PENGUINS]);
  const turn = await chat.ask(PLOT_MASS);
  await expect(marks(turn, "bar")).toHaveCount(3);
  await expect(rowCount(await chat.ask("SELECT * FROM penguins"))).toContainText("344 rows");
  await expectNoSidewaysScroll(page);
  await expectAccessible(page);

  await button(page, "Sources").click();
  await expect(chat.dialog).toContainText("body_mass_g");
  await expectNoSidewaysScroll(page);
  await button(chat.dialog, "Close").click();
  await button(page, "Navigation").click();
  await link(chat.dialog, "New chat").click();
  await expect(page.getByRole("dialog")).toHaveCount(0);
  await expect(chat.turns).toHaveCount(0);
});

test("a keyboard alone asks, sorts, opens a menu and leaves the editor", async ({
  page,
  serve,
  chat,
}) => {
  await serve([PENGUINS]);
  const { keyboard } = page;

  await expect(chat.message).toBeFocused();
  await keyboard.type("SELECT DISTINCT island");
  await keyboard.press("Shift+Enter");
  await keyboard.type("FROM penguins ORDER BY 1");
  await expect(chat.message).toHaveValue("SELECT DISTINCT island\nFROM penguins ORDER BY 1");
  await keyboard.press("Enter");
  await ended(chat.turns);

  await tabTo(button(page, "Download table"), "Shift+Tab");
  await keyboard.press("Enter");
  await keyboard.press("Tab");
  await expect(link(page, "CSV")).toBeFocused();
  await keyboard.press("Escape");
  await expect(button(page, "Download table")).toBeFocused();

  await tabTo(button(page, "island"), "Shift+Tab");
  await keyboard.press("Enter");
  await expect(page.getByRole("columnheader")).toHaveAttribute("aria-sort", "ascending");
  await keyboard.press("Space");
  await expectRows(page, [["Torgersen"], ["Dream"], ["Biscoe"]]);

  await tabTo(button(page, "Edit SQL"), "Tab");
  await keyboard.press("Enter");
  await expect(page.getByRole("textbox", { name: "SQL" })).toBeFocused();
  await tabTo(button(page, "Cancel"), "Tab");
  await keyboard.press("Enter");
  await expect(button(page, "Edit SQL")).toBeFocused();
});
