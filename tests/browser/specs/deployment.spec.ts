import { mkdtemp, readFile } from "node:fs/promises";
import { join } from "node:path";
import { PENGUINS, REPOSITORY } from "../support/candela";
import { ended } from "../support/chat-page";
import { Gate } from "../support/gate";
import { button, downloadFromMenu, expectRows, field, marks } from "../support/locators";
import { ScriptedModel } from "../support/model";
import { Nginx } from "../support/nginx";
import { MASS_CHART, MASS_ROWS, MASS_SQL, PLOT_MASS } from "../support/penguins";
import { signIn, TOKENS } from "../support/people";
import { Relay } from "../support/relay";
import { expect, test } from "../support/test";

test("the manual's nginx block serves everything under a sub-path", async ({
  page,
  start,
  chat,
  folder,
  write,
  defer,
}, testInfo) => {
  const manual = await readFile(join(REPOSITORY, "docs/deployment.md"), "utf8");
  const block = /```nginx\n(.*?)```/s.exec(manual)?.[1] ?? "";
  expect(block).toContain("127.0.0.1:5006");

  // Candela and nginx each need the other's address to start. A relay holds the public one.
  const nginx = new Nginx(await mkdtemp(join(folder, "nginx-")));
  const relay = await new Relay(nginx).start();
  defer(() => relay.close());
  const base = `${relay.url}/candela/`;

  const writing = new Gate();
  const model = new ScriptedModel()
    .plan(["SQL", "VegaLite", "Analyst"], MASS_SQL)
    .reply("chart", MASS_CHART)
    .say("Gentoo penguins are ", writing, "the heaviest.");
  const candela = await start([PENGUINS, ...TOKENS, "--public-url", base], { model });
  defer(async () => {
    await nginx.kill();
    await testInfo.attach("nginx log", { body: nginx.log });
  });
  await nginx.start(block.replace("127.0.0.1:5006", new URL(candela.url).host));

  const strays: string[] = [];
  page.on("request", (request) => request.url().startsWith(base) || strays.push(request.url()));
  await page.goto(base);
  await signIn(page, "ada");
  expect(await page.context().cookies()).toMatchObject([
    { path: expect.stringMatching(/^\/candela\/?$/) },
  ]);

  const turn = await chat.send(PLOT_MASS);
  await expect(turn.locator(".text-message"), "unbuffered").toHaveText("Gentoo penguins are");
  writing.open();
  await ended(turn);
  await expect(page).toHaveURL(/\/candela\/c\/[\w-]+$/);
  await page.reload();
  await expectRows(turn, MASS_ROWS);
  await expect(marks(turn, "bar")).toHaveCount(3);
  const csv = await downloadFromMenu(turn, "Download table", "CSV");
  expect(csv.bytes.toString()).toContain("Gentoo,5076");

  // Twice the megabyte at which nginx stops by default.
  await chat.upload(await write("long.csv", `line\n${`${"x".repeat(999)}\n`.repeat(2000)}`));
  await expect(chat.table("long")).toContainText("2,000 rows");

  await button(page, "Share").click();
  await button(chat.dialog, "Create link").click();
  await page.goto(await field(chat.dialog, "Link").inputValue());
  await expectRows(turn, MASS_ROWS);

  await button(page, "Sign out").click();
  await expect(field(page, "Access token")).toBeVisible();
  await expect(page).toHaveURL(base);
  expect(strays).toEqual([]);
});
