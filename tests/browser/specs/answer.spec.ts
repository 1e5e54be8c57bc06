import type { Locator } from "@playwright/test";
import { expectAccessible, expectNoSidewaysScroll } from "../support/accessibility";
import { example, PENGUINS } from "../support/candela";
import { editSql, ended, openSql, work } from "../support/chat-page";
import { Gate } from "../support/gate";
import { tabTo } from "../support/keyboard";
import { button, marks } from "../support/locators";
import { ScriptedModel } from "../support/model";
import { MASS_CHART, MASS_SQL, PLOT_MASS } from "../support/penguins";
import { expect, test } from "../support/test";

const SHOP = example("shop/shop.sqlite");
const WHY = "Why did revenue drop in September 2024?";

async function topOf(locator: Locator): Promise<number> {
  await expect(locator).toBeVisible();
  return (await locator.boundingBox())?.y ?? Number.NaN;
}

test("the finding leads, then the chart and the table, and the SQL and the plan are folded", async ({
  page,
  serve,
  chat,
}) => {
  await serve([SHOP]);
  const turn = await chat.ask(WHY);
  const parts = [
    turn.getByText(/revenue fell by/),
    turn.locator(".chart"),
    turn.getByRole("table"),
    button(turn, "SQL"),
    work(turn),
  ];
  const tops: number[] = [];
  for (const part of parts) tops.push(await topOf(part));
  expect(tops).toEqual(tops.toSorted((first, second) => first - second));
  await expect(turn.getByText(/revenue fell by/)).toBeInViewport();
  await expect(turn).not.toContainText("SELECT");
  await expect(await openSql(turn)).toContainText("SELECT");
  await expectAccessible(page);
});

test("one value is a large figure, also for typed SQL", async ({ page, serve, chat }) => {
  await serve([PENGUINS]);
  const turn = await chat.ask("SELECT count(*) AS penguin_count FROM penguins");
  await expect(turn.getByRole("cell")).toHaveText("344");
  await expect(turn.getByRole("cell")).toHaveCSS("font-size", "44px");
  await expect(turn.locator(".value-label")).toHaveText("penguin count");
  await expect(button(turn, "Format penguin_count")).toBeVisible();
  await expectAccessible(page);
});

test("typed SQL that compares groups leads with a sentence, which follows an edit", async ({
  serve,
  chat,
}) => {
  await serve([PENGUINS]);
  const turn = await chat.ask(MASS_SQL);
  await expect(turn.locator(".finding")).toContainText(/highest for Gentoo.*lowest for Adelie/);
  await editSql(turn, "SELECT island, count(*) AS birds FROM penguins GROUP BY 1");
  await expect(turn.locator(".finding")).toContainText(/highest for Biscoe.*lowest for Torgersen/);
});

test("steps show live by what they do, and nothing moves as the answer arrives", async ({
  page,
  serve,
  chat,
}) => {
  const writing = new Gate();
  const model = new ScriptedModel()
    .round({
      steps: [
        { agent: "SQL", instruction: "Average mass by species", name: "mass", sql: MASS_SQL },
        { agent: "VegaLite", instruction: "A bar for each species", reads: ["mass"] },
        { agent: "Analyst", instruction: "Say which is heaviest", reads: ["mass"] },
      ],
      next: "finish",
    })
    .reply("chart", MASS_CHART)
    .say(writing, "Gentoo penguins are the heaviest, at 5,076 g.");
  await serve([PENGUINS], { model });
  await chat.ask("SELECT * FROM penguins");
  const turn = await chat.send(PLOT_MASS);
  await writing.reached;
  await expect(
    turn.getByRole("button", { name: /^Average mass by species SQL ?, done 3 rows/ }),
  ).toBeInViewport();
  await expect(turn.getByText("A bar for each speciesVegaLite, done")).toBeVisible();
  await expect(turn.getByText("Say which is heaviestAnalyst, running")).toBeVisible();

  const questionTop = await topOf(turn.getByRole("heading", { level: 2 }));
  const shifts = await page.evaluateHandle(() => {
    const values: number[] = [];
    new PerformanceObserver((list) => {
      for (const entry of list.getEntries()) values.push(entry.toJSON().value);
    }).observe({ type: "layout-shift" });
    return values;
  });
  writing.open();
  await ended(turn);
  await expect(marks(turn, "bar")).toHaveCount(3);
  await expect(work(turn)).toBeVisible();
  expect(await topOf(turn.getByRole("heading", { level: 2 }))).toBe(questionTop);
  // Browsers count up to 0.1 as good.
  expect((await shifts.jsonValue()).reduce((sum, value) => sum + value, 0)).toBeLessThan(0.02);
});

test("a minus sign stays with its figure at every phone width", async ({ page, serve, chat }) => {
  await serve([SHOP]);
  const turn = await chat.ask(WHY);
  const negative = turn.locator(".text-message .unbroken", { hasText: /^[-−]/ }).first();
  for (let width = 320; width <= 420; width += 10) {
    await page.setViewportSize({ width, height: 720 });
    const lineHeight = await negative.getByRole("button").evaluate((figure) => figure.clientHeight);
    expect((await negative.boundingBox())?.height).toBeLessThanOrEqual(lineHeight + 2);
  }
  await expectNoSidewaysScroll(page);
});

test("a note that two results share is shown once", async ({ serve, chat, write }) => {
  const sql = "SELECT avg(fee) AS mean FROM fees";
  const model = new ScriptedModel().round({
    steps: [
      { agent: "SQL", instruction: "The mean fee", name: "mean", sql },
      { agent: "SQL", instruction: "Twice that", name: "twice", sql: "SELECT mean * 2 FROM mean" },
    ],
    next: "finish",
  });
  await serve([await write("fees.csv", "shop;fee\nnorth;4\nsouth;\n")], { model });
  const turn = await chat.ask("What is the usual fee?");
  await expect(turn.locator(".notice")).toHaveText([
    "Skipped 1 of 2 rows, in which fee is missing.",
  ]);
});

test("a keyboard alone opens the SQL and the plan, undoes and restores", async ({
  page,
  serve,
  chat,
}) => {
  await serve([PENGUINS]);
  const { keyboard } = page;
  await keyboard.type(PLOT_MASS);
  await keyboard.press("Enter");
  const turn = chat.turn(PLOT_MASS);
  await ended(turn);

  await tabTo(button(turn, "SQL"), "Shift+Tab");
  await keyboard.press("Enter");
  await expect(turn.locator(".sql")).toContainText("body_mass_g");
  await tabTo(work(turn));
  await keyboard.press("Space");
  await expect(turn.getByText("Draw a chart")).toBeVisible();
  await tabTo(button(turn, "Undo"));
  await keyboard.press("Enter");
  await expect(chat.turns).toHaveCount(0);
  await expect(chat.feed).toBeFocused();
  await tabTo(button(page, "Restore"));
  await keyboard.press("Enter");
  await expect(marks(turn, "bar")).toHaveCount(3);
  await expect(chat.feed).toBeFocused();
});
