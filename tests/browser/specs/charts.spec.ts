import type { Locator } from "@playwright/test";
import { expectAccessible } from "../support/accessibility";
import { PENGUINS } from "../support/candela";
import { ended } from "../support/chat-page";
import { button, field, labelsOf, marks, replaceCode, rowCount, tab } from "../support/locators";
import { PLOT_MASS } from "../support/penguins";
import { expect, test } from "../support/test";

const POINTS = JSON.stringify({
  mark: "point",
  encoding: { x: { field: "species", type: "nominal" } },
});

/** The pairs of level, visible texts of a chart that are printed over each other. */
function overprinted(scope: Locator): Promise<string[]> {
  return scope.locator(".chart text").evaluateAll((texts) => {
    const shown = texts.filter(
      (text) =>
        text.getAttribute("opacity") !== "0" && !text.getAttribute("transform")?.includes("rotate"),
    );
    return shown.flatMap((first, index) =>
      shown.slice(index + 1).flatMap((second) => {
        const [a, b] = [first.getBoundingClientRect(), second.getBoundingClientRect()];
        const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
        const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
        return across > 1 && down > 4 ? [`${first.textContent} / ${second.textContent}`] : [];
      }),
    );
  });
}

test("facets fit a phone, and no label overprints another", async ({ page, serve, chat }) => {
  await page.setViewportSize({ width: 390, height: 800 });
  await serve([PENGUINS]);
  const turn = await chat.ask(
    "bar chart of average body mass by species, sex and year with labels",
  );
  await expect(marks(turn, "bar").first()).toBeVisible();
  const overflow = await turn
    .locator(".chart-box")
    .evaluate((box) => box.scrollWidth - box.clientWidth);
  expect(overflow).toBe(0);
  expect(await overprinted(turn)).toEqual([]);
});

test("a click on a mark offers its rows", async ({ page, serve, chat }) => {
  await serve([PENGUINS]);
  const turn = await chat.ask(PLOT_MASS);
  await marks(turn, "bar").last().click();
  await expect(button(turn, "Show rows")).toBeEnabled();
  await expectAccessible(page);
  await button(turn, "Show rows").click();
  await expect(chat.turns).toHaveCount(2);
  await ended(chat.turns.last());
  await expect(rowCount(chat.turns.last())).toContainText("124");
});

test("a mark is broken down by keyboard alone", async ({ page, serve, chat }) => {
  await serve([PENGUINS]);
  const turn = await chat.ask(PLOT_MASS);
  await button(turn, "Explore a mark").press("Enter");
  await expect(field(turn, "Selected mark")).toBeFocused();
  await expect(button(turn, "Show rows")).toBeEnabled();
  await button(turn, "Break down").press("Enter");
  await page.keyboard.press("Tab");
  await expect(button(turn, "By island")).toBeFocused();
  await page.keyboard.press("Enter");
  await expect(chat.turns).toHaveCount(2);
  await expect(marks(chat.turns.last(), "bar")).toHaveCount(3);
  expect((await labelsOf(marks(chat.turns.last(), "bar"))).join()).toContain("Torgersen");
});

test("a series keeps its colour when another is filtered out", async ({ serve, chat }) => {
  await serve([PENGUINS]);
  const turn = await chat.ask("bar chart of count by island and species");
  const gentoo = marks(turn, "bar").and(turn.locator('[aria-label*="Gentoo"]'));
  const fill = await gentoo.getAttribute("fill");
  await marks(turn, "bar").first().click();
  await button(turn, "Filter").click();
  await button(turn, "Leave out Adelie").click();
  await expect(marks(turn, "bar")).toHaveCount(2);
  await expect(gentoo).toHaveAttribute("fill", fill ?? "");
  await button(turn, "Clear the filter").click();
  await expect(marks(turn, "bar")).toHaveCount(5);
});

test("choosing Histogram moves the measure to X, and back", async ({ serve, chat }) => {
  await serve([PENGUINS]);
  const turn = await chat.ask(PLOT_MASS);
  await button(turn, "Edit chart").click();
  const measure = await field(turn, "Y axis").inputValue();
  await field(turn, "Mark").selectOption("Histogram");
  await expect(field(turn, "X axis")).toHaveValue(measure);
  await expect(field(turn, "Y axis")).toHaveCount(0);
  await field(turn, "Mark").selectOption("Bar");
  await expect(field(turn, "X axis")).toHaveValue("species");
  await expect(field(turn, "Y axis")).toHaveValue(measure);
});

test("Vega-Lite that cannot be drawn leaves the chart as it was", async ({ serve, chat }) => {
  await serve([PENGUINS]);
  const turn = await chat.ask(PLOT_MASS);
  await button(turn, "Edit chart").click();
  await tab(turn, "Vega-Lite JSON").click();
  const spec = { mark: "bar", transform: [{ calculate: "datum.(", as: "broken" }] };
  await replaceCode(turn.getByRole("textbox", { name: "Vega-Lite spec" }), JSON.stringify(spec));
  await button(turn, "Apply").click();
  await expect(turn.getByRole("alert")).toContainText("the chart is unchanged");
  await expect(marks(turn, "bar")).toHaveCount(3);
});

test("hand-written Vega-Lite is discarded only when asked", async ({ page, serve, chat }) => {
  await serve([PENGUINS]);
  const turn = await chat.ask(PLOT_MASS);
  await button(turn, "Edit chart").click();
  await tab(turn, "Vega-Lite JSON").click();
  await replaceCode(turn.getByRole("textbox", { name: "Vega-Lite spec" }), POINTS);
  await button(turn, "Apply").click();
  await expect(marks(turn, "point")).toHaveCount(3);
  await tab(turn, "Controls").click();
  await expect(field(turn, "Mark")).toHaveCount(0);
  await button(turn, "Discard my Vega-Lite").click();
  await button(page.getByRole("dialog"), "Discard").click();
  await expect(marks(turn, "bar")).toHaveCount(3);
});

test("the controls add a format and a reference line", async ({ page, serve, chat }) => {
  await serve([PENGUINS]);
  const turn = await chat.ask("plot count by species");
  await button(turn, "Edit chart").click();
  await button(turn, "Number format and axes").click();
  await field(turn, "Numbers").selectOption("Currency");
  await button(turn, "Reference lines and bands").click();
  await button(turn, "Add a reference").click();
  await expect(turn.locator(".chart")).toContainText("Average: $114.7");
  await expectAccessible(page);
});
