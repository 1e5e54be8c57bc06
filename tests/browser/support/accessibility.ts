import { AxeBuilder } from "@axe-core/playwright";
import { expect, type Page } from "@playwright/test";
import { settled } from "./locators";

async function seriousFindings(axe: AxeBuilder): Promise<string[]> {
  // The page has no frames, which is all that the slower default mode is for.
  const { violations } = await axe.setLegacyMode().analyze();
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) =>
      nodes.map(({ html, failureSummary }) => `${id}: ${html}\n${failureSummary}`),
    );
}

/** Runs axe on what is showing, in both themes. Only colours differ between them. */
export async function expectAccessible(page: Page): Promise<void> {
  const options = { resultTypes: ["violations" as const] };
  for (const colorScheme of ["dark", "light"] as const) {
    await page.emulateMedia({ colorScheme });
    await expect(page.locator("html")).toHaveAttribute("data-theme", colorScheme);
    await settled(page);
    const axe = new AxeBuilder({ page }).options(options);
    if (colorScheme === "dark") axe.withRules("color-contrast");
    expect(await seriousFindings(axe), `in the ${colorScheme} theme`).toEqual([]);
  }
}

export async function expectNoSidewaysScroll(page: Page): Promise<void> {
  const overflowing = () =>
    page
      .locator("html, .page, .feed, .dashboard, .dialog-body")
      .evaluateAll((boxes) =>
        boxes.filter((box) => box.scrollWidth > box.clientWidth).map((box) => box.className),
      );
  await expect.poll(overflowing).toEqual([]);
}
