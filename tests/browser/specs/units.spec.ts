import { expectRows } from "../support/locators";
import { expect, test } from "../support/test";

test("a result shows its file's units, also after a reload", async ({
  page,
  serve,
  chat,
  write,
}) => {
  await serve([]);
  await chat.upload(
    await write("jobs.csv", 'job,fee,share,took,Mass (kg)\nroof,"$1,200.50",12%,36:15:00,3\n'),
  );
  await expect(chat.table("jobs")).toContainText("1 row");
  const sql = 'SELECT sum(fee), max(share), sum(took), sum("Mass (kg)") AS mass FROM jobs';
  const shown = [["$1,200.50", "12%", "36:15:00", "3"]];
  await expectRows(await chat.ask(sql), shown);
  await expect(chat.feed.getByRole("columnheader", { name: "mass (kg)" })).toBeVisible();

  await page.reload();
  await expectRows(chat.feed, shown);
});
