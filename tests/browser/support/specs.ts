import type { Locator, Page } from "@playwright/test";
import { PENGUINS } from "./candela";
import { settled } from "./locators";

export const BIRDS = { birds: { type: "file", tables: { penguins: PENGUINS } } };

export const filters = (page: Page) => page.getByRole("form", { name: "Filters" });
export const tile = (page: Page, name: string) => page.getByRole("figure", { name, exact: true });
export const selections = (page: Page) => page.getByRole("list", { name: "Selections" });

/** The marks of a chart whose labels have all these words. */
export function marksOf(chart: Locator, ...words: string[]): Locator {
  const conditions = words.map((word) => `[aria-label*="${word}"]`).join("");
  return chart.locator(`.role-mark ${conditions}`);
}

/** Drags between two points, each given as shares of the element's width and height. */
export async function drag(element: Locator, from: [number, number], to: [number, number]) {
  const page = element.page();
  await settled(page);
  await element.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await element.evaluate((box) =>
    box.getBoundingClientRect().toJSON(),
  );
  await page.mouse.move(x + width * from[0], y + height * from[1]);
  await page.mouse.down();
  await page.mouse.move(x + width * to[0], y + height * to[1], { steps: 3 });
  await page.mouse.up();
}
