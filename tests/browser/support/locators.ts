import { readFile } from "node:fs/promises";
import { expect, type Locator, type Page } from "@playwright/test";

type Scope = Page | Locator;

export const button = (scope: Scope, name: string) =>
  scope.getByRole("button", { name, exact: true });
export const link = (scope: Scope, name: string) => scope.getByRole("link", { name, exact: true });
export const tab = (scope: Scope, name: string) => scope.getByRole("tab", { name, exact: true });
export const field = (scope: Scope, name: string) => scope.getByLabel(name, { exact: true });
export const rowCount = (scope: Scope) => scope.locator(".row-count");

/** The drawn marks of a chart, each labelled by Vega with its values. */
export function marks(
  scope: Scope,
  kind: "bar" | "point" | "circle" | "line mark" | "arc mark",
): Locator {
  return scope.locator(`.role-mark [aria-roledescription="${kind}"]`);
}

export function labelsOf(locator: Locator): Promise<(string | null)[]> {
  return locator.evaluateAll((elements) =>
    elements.map((element) => element.getAttribute("aria-label")),
  );
}

/** Waits until nothing is loading, so that no button moves away between press and release. */
export async function settled(page: Page): Promise<void> {
  await expect(page.locator('[aria-busy="true"], .loading')).toHaveCount(0);
}

/** Waits until a page that has just been opened holds still. */
export async function ready(page: Page): Promise<void> {
  await expect(page.getByRole("heading", { level: 1 })).toBeVisible();
  // The layout shifts when the font arrives.
  await page.evaluate(() => document.fonts.load("1em Inter"));
  await settled(page);
}

/** Waits until the table's body holds exactly these rows. */
export async function expectRows(scope: Scope, rows: unknown[][]): Promise<void> {
  const read = () =>
    scope
      .locator(".grid tbody tr")
      .evaluateAll((found) =>
        found.map((row) => Array.from(row.children, (cell) => cell.textContent)),
      );
  await expect.poll(read).toEqual(rows);
}

export async function download(trigger: Locator): Promise<{ name: string; bytes: Buffer }> {
  const [file] = await Promise.all([trigger.page().waitForEvent("download"), trigger.click()]);
  return { name: file.suggestedFilename(), bytes: await readFile(await file.path()) };
}

export async function downloadFromMenu(scope: Scope, menu: string, entry: string) {
  await button(scope, menu).click();
  return download(scope.locator(".menu:popover-open").getByText(entry, { exact: true }));
}

/** Replaces an editor's text in one step, so that it closes no brackets on the way. */
export async function replaceCode(editor: Locator, text: string): Promise<void> {
  await editor.press("ControlOrMeta+a");
  await editor.page().keyboard.insertText(text);
}
