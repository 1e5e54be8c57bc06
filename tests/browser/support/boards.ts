import { expect, type Locator, type Page } from "@playwright/test";
import type { ChatPage } from "./chat-page";
import { button, link, settled } from "./locators";

export const filters = (page: Page) => page.getByRole("form", { name: "Filters" });
export const tile = (page: Page, name: string) => page.getByRole("figure", { name, exact: true });

/** Pins each query's table to the first dashboard, or to a new one. */
export async function pinQueries(page: Page, chat: ChatPage, queries: string[]): Promise<void> {
  for (const sql of queries) {
    await button(await chat.ask(sql), "Pin table").click();
    await button(chat.dialog, "Pin").click();
    await expect(page.getByRole("dialog")).toHaveCount(0);
  }
}

export async function openDashboard(page: Page): Promise<void> {
  await link(page, "Open the dashboard").click();
  await expect(page.getByRole("figure").first()).toBeVisible();
  await settled(page);
}

export async function choose(scope: Page | Locator, menu: string, entry: string): Promise<void> {
  await button(scope, menu).click();
  await scope.locator(".menu:popover-open").getByText(entry, { exact: true }).click();
}

export async function save(page: Page): Promise<void> {
  await button(page.getByRole("dialog"), "Save").click();
  await expect(page.getByRole("dialog")).toHaveCount(0);
}

/** Clicks these checkboxes in the filters dialog, and saves. */
export async function changeFilters(page: Page, ...labels: string[]): Promise<void> {
  await button(page, "Add filters").click();
  for (const name of labels) {
    await page.getByRole("dialog").getByRole("checkbox", { name, exact: true }).click();
  }
  await save(page);
}

export async function expectTitles(page: Page, titles: (string | null)[]): Promise<void> {
  const read = () =>
    page.getByRole("figure").evaluateAll((tiles) => tiles.map(({ ariaLabel }) => ariaLabel));
  await expect.poll(read).toEqual(titles);
}
