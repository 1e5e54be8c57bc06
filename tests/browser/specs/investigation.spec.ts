import { expectAccessible, expectNoSidewaysScroll } from "../support/accessibility";
import { PENGUINS } from "../support/candela";
import { ended, result, work } from "../support/chat-page";
import { Gate } from "../support/gate";
import { button, expectRows, marks, replaceCode, rowCount } from "../support/locators";
import { ScriptedModel } from "../support/model";
import { MASS_CHART, MASS_ROWS, MASS_SQL, PLOT_MASS } from "../support/penguins";
import {
  BY_CUSTOMER,
  BY_MONTH,
  DATES,
  EXPLANATION,
  investigation,
  ordersCsv,
  WHY,
} from "../support/revenue";
import { expect, test } from "../support/test";

test("the README's question takes one plan, and its work folds to a line", async ({
  page,
  serve,
  chat,
}) => {
  const model = new ScriptedModel()
    .round({
      reasoning: "One average for each species.",
      steps: [
        { agent: "SQL", instruction: "Average mass by species", name: "mass", sql: MASS_SQL },
        { agent: "VegaLite", instruction: "A bar for each species", reads: ["mass"] },
        { agent: "Analyst", instruction: "Say which is heaviest", reads: ["mass"] },
      ],
      next: "finish",
    })
    .reply("chart", MASS_CHART)
    .say("Gentoo penguins are the heaviest, at 5,076 g.");
  await serve([PENGUINS], { model });
  const turn = await chat.ask(PLOT_MASS);

  await expectRows(result(turn, "mass"), MASS_ROWS);
  await expect(turn.getByRole("heading", { level: 3 })).toHaveText("Average mass by species");
  await expect(marks(turn, "bar")).toHaveCount(3);
  await expect(button(turn, "5,076")).toBeVisible();
  await expect(work(turn)).toHaveText("Work: 1 round, 1 query");
  await expectAccessible(page);

  expect(model.calls.map(({ kind }) => kind).sort()).toEqual(["chart", "plan", "text"]);
  expect(model.calls.map(({ prompt }) => prompt).join("").length).toBeLessThan(9000);
  expect(model.lastPrompt("plan")).toContain("America/Los_Angeles");
  expect(model.lastPrompt("chart")).toContain("A bar for each species");
  expect(model.lastPrompt("text")).toContain("Say which is heaviest");
});

test("three rounds show as they go, and then fold under the answer", async ({
  page,
  serve,
  chat,
  write,
}) => {
  const lastRound = new Gate();
  const model = investigation(lastRound);
  await serve([await write("orders.csv", ordersCsv())], { model });

  const turn = await chat.send(WHY);
  await lastRound.reached;
  await expect(turn.locator(".round-title")).toHaveText(["Plan", "Round 2", "Round 3"]);
  await expect(turn.getByText("First the trend.")).toBeVisible();
  await expect(turn.getByText("It did drop. Who changed?")).toBeVisible();
  await expect(turn.getByRole("button", { name: /The dates that.*probe/ })).toBeVisible();
  await expect(turn.locator(".round-title").last()).toBeInViewport();
  await turn
    .getByRole("button", { name: /^October against November, by customer SQL.*30 rows/ })
    .click();
  await expect(rowCount(result(turn, "by_customer"))).toContainText("30 rows");
  await expectAccessible(page);

  lastRound.open();
  await ended(turn);
  await expect(turn.locator(".text-message .markdown")).toHaveText(EXPLANATION);
  await expect(turn.locator(".text-message")).toBeInViewport();
  await expect(turn.locator(".result-title, .chart-card, .result .result-name")).toContainText([
    "Revenue by month",
    "2025-11",
    "by_month",
    "October against November, by customer",
    "by_customer",
    "Customers who spent less",
    "fallen",
  ]);
  await expectRows(result(turn, "fallen"), [["Customer 27", "-4,200"]]);
  await expect(result(turn, "dates")).toHaveCount(0);
  await expect(turn.getByText("First the trend.")).toHaveCount(0);
  await expect(work(turn)).toHaveText("Work: 3 rounds, 4 queries");
  await expect(page.locator('[aria-live="polite"]')).toContainText(
    `Answered. ${EXPLANATION} A table of 3 rows.`,
  );
  await expectAccessible(page);

  await test.step("each round was planned with what the earlier ones found", () => {
    const plans = model.calls.filter(({ kind }) => kind === "plan").map(({ prompt }) => prompt);
    expect(model.calls).toHaveLength(5);
    expect(plans).toHaveLength(3);
    expect(plans[0]).toContain(WHY);
    expect(plans[0]).not.toContain("7538");
    expect(plans[1]).toMatch(/by_month.*7538.*3338/s);
    expect(plans[1]).toContain("first_day");
    expect(plans[1]).not.toContain("by_customer");
    expect(plans[2]).toMatch(/by_customer.*Customer 27/s);
    expect(model.lastPrompt("chart")).toContain("revenue");
    expect(model.lastPrompt("chart")).not.toContain("Customer 27");
    for (const found of ["Explain the drop", "7538", "Customer 01", "-4200"]) {
      expect(model.lastPrompt("text")).toContain(found);
    }
  });
});

test("a keyboard reaches the explanation, its results and a probe, on a phone", async ({
  page,
  serve,
  chat,
  write,
}) => {
  await page.setViewportSize({ width: 360, height: 720 });
  await serve([await write("orders.csv", ordersCsv())], { model: investigation() });
  const turn = await chat.ask(WHY);

  await expect(turn.locator(".text-message")).toBeInViewport();
  await button(turn, "by_month").press("Enter");
  await expect(result(turn, "by_month")).toBeInViewport();
  await expect(button(turn, "Back to the text")).toBeFocused();
  await page.keyboard.press("Enter");
  await expect(button(turn, "by_month")).toBeFocused();
  await expect(button(turn, "by_month")).toBeInViewport();

  await work(turn).press("Enter");
  await page.keyboard.press("Tab");
  await page.keyboard.press("Tab");
  await expect(turn.getByRole("button", { name: /The dates that.*probe/ })).toBeFocused();
  await page.keyboard.press("Enter");
  await expectRows(result(turn, "dates"), [["2025-09-15", "2025-11-15", "89"]]);
  await expectNoSidewaysScroll(page);
  await expectAccessible(page);
});

test("a failed step is counted on the folded line, which opens down to it", async ({
  page,
  serve,
  chat,
  write,
}) => {
  const broken = { ...BY_CUSTOMER, sql: "SELECT nonsense FROM orders" };
  const model = new ScriptedModel()
    .round({ steps: [BY_MONTH, broken], next: "finish" })
    .reply("sql", { sql: BY_CUSTOMER.sql });
  await serve([await write("orders.csv", ordersCsv())], { model });
  const turn = await chat.ask(WHY);

  await expect(work(turn)).toContainText("1 failed step");
  await work(turn).click();
  await expect(turn.locator(".work").getByText("SELECT nonsense FROM orders")).toBeVisible();
  await expectAccessible(page);
});

test("a result's name is a table, in typed SQL and in the editor", async ({
  page,
  serve,
  chat,
  write,
}) => {
  const model = new ScriptedModel().round({ steps: [BY_MONTH], next: "finish" });
  await serve([await write("orders.csv", ordersCsv())], { model });
  await chat.ask(WHY);
  const typed = await chat.ask("SELECT max(revenue) AS best FROM by_month");
  await expectRows(typed, [["7,538"]]);

  const name = await typed.locator(".result-name").textContent();
  await expectRows(await chat.ask(`SELECT best + 1 AS better FROM ${name}`), [["7,539"]]);

  await button(typed, "Edit SQL").click();
  await replaceCode(typed.getByRole("textbox", { name: "SQL" }), "SELECT * FROM by_m");
  await expect(page.getByRole("option", { name: "by_month" })).toBeVisible();
});

test("a figure leads to its cell far down a result of a long-past turn", async ({
  page,
  serve,
  chat,
  write,
}) => {
  const model = new ScriptedModel()
    .round({ steps: [BY_CUSTOMER], next: "finish" })
    .round({
      steps: [{ agent: "Analyst", instruction: "Explain", reads: ["by_customer"] }],
      next: "finish",
    })
    .say("The largest order of October was 4,200.");
  await serve([await write("orders.csv", ordersCsv())], { model });
  const first = await chat.ask(WHY);
  for (let number = 1; number <= 20; number++) await chat.ask(`SELECT ${number} AS n`);
  const last = await chat.ask("Who was the largest?");
  await page.reload();
  await expect(last).toBeInViewport();
  await expect(first).toHaveCount(0);

  await button(last, "4,200").click();
  await expect(rowCount(first)).toHaveText("30 rows");
  await expect(page.locator("td mark")).toHaveText("4,200");
  await expect(first.locator("td mark")).toBeInViewport();
  await button(first, "Back to the text").click();
  await expect(button(last, "4,200")).toBeInViewport();
});

test("a figure from a probe unfolds the work to its cell", async ({ serve, chat, write }) => {
  const explain = { agent: "Analyst", instruction: "Explain", reads: ["dates", "by_month"] };
  const model = new ScriptedModel()
    .round({ steps: [DATES], next: "continue" })
    .round({ steps: [BY_MONTH, explain], next: "finish" })
    .say("The data holds 89 orders. November brought 3,338.");
  await serve([await write("orders.csv", ordersCsv())], { model });
  const turn = await chat.ask(WHY);

  await button(turn, "89").click();
  await expect(result(turn, "dates").locator("td mark")).toHaveText("89");
  await expect(turn.locator("td mark")).toBeInViewport();
  await button(turn, "3,338").click();
  await expect(result(turn, "by_month").locator("td mark")).toHaveText("3,338");
  await expect(turn.locator("td mark")).toHaveCount(1);
  await expect(result(turn, "dates")).toBeVisible();
});
