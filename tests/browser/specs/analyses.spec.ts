import { ended } from "../support/chat-page";
import { button } from "../support/locators";
import { expect, test } from "../support/test";

/** Three months of equal sales, but for Spain's, which fall in March. */
function sales(): string {
  const lines = ["day,country,revenue"];
  for (const month of ["01", "02", "03"]) {
    for (let day = 1; day <= 28; day++) {
      for (const country of ["Spain", "Italy", "France"]) {
        const usual = country === "Spain" && month === "03" ? 20 : 100;
        lines.push(`2024-${month}-${String(day).padStart(2, "0")},${country},${usual + (day % 3)}`);
      }
    }
  }
  return `${lines.join("\n")}\n`;
}

test("a click on a bar offers to explain its change", async ({ page, serve, chat, write }) => {
  await serve([await write("sales.csv", sales())]);
  const turn = await chat.ask("bar chart of total revenue by month");
  await turn.locator(".mark-rect.role-mark path").last().click();
  await button(page, "Explain the change in March 2024").click();
  await expect(chat.turns).toHaveCount(2);
  await ended(chat.turns.last());
  await expect(chat.turns.last()).toContainText("country Spain accounts for -2,240");
});

test("a table's card offers a first look at it", async ({ serve, chat, write }) => {
  await serve([await write("sales.csv", sales())]);
  await chat
    .table("sales")
    .getByRole("button", { name: /^Summarize/ })
    .click();
  await ended(chat.turn("Summarize sales"));
  await expect(chat.turn("Summarize sales")).toContainText("252 rows");
});
