import { PENGUINS } from "../support/candela";
import { button } from "../support/locators";
import { expect, test } from "../support/test";

test("the editor works under the policy, and a style without the nonce is blocked and noticed", async ({
  page,
  serve,
  chat,
  faults,
}) => {
  await serve([PENGUINS]);
  await button(await chat.ask("SELECT 1 AS one"), "Edit SQL").click();
  await expect(page.locator(".cm-editor")).toHaveCSS("border-top-style", "solid");
  const editor = page.getByRole("textbox", { name: "SQL" });
  await editor.press("ControlOrMeta+a");
  await editor.press("(");
  await expect(editor).toHaveText("(SELECT 1 AS one)");
  await editor.press("2");
  await expect(editor).toHaveText("(2)");
  expect(faults).toEqual([]);

  await page.evaluate(() => {
    const style = document.createElement("style");
    style.textContent = "main { display: none !important }";
    document.head.append(style);
  });
  await expect.poll(() => faults.join("\n")).toContain("Violated style-src");
  await expect.poll(() => faults.join("\n")).toContain("Content Security Policy");
  await expect(page.getByRole("main")).toBeVisible();
  faults.length = 0;
});
