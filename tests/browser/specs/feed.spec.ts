import type { Locator } from "@playwright/test";
import { expectAccessible } from "../support/accessibility";
import { PENGUINS } from "../support/candela";
import { ended } from "../support/chat-page";
import { Gate } from "../support/gate";
import { button, expectRows, link } from "../support/locators";
import { ScriptedModel } from "../support/model";
import { expect, test } from "../support/test";

const distanceToEnd = (feed: Locator) =>
  feed.evaluate((box) => box.scrollHeight - box.scrollTop - box.clientHeight);

test("stop ends the model's request; rerun, edit, copy, undo and clear", async ({
  page,
  serve,
  chat,
}) => {
  const model = new ScriptedModel().plan(["Chat"]).say("Let me think ", new Gate());
  await serve([PENGUINS], { model });
  const clipboard = () => page.evaluate(() => navigator.clipboard.readText());

  const hello = await chat.send("Hello");
  await expect(hello).toContainText("Let me think");
  await button(page, "Stop").click();
  await ended(hello, "stopped");
  await expect(hello).toContainText("Stopped.");
  await expect.poll(() => model.abandoned).toBe(1);

  await test.step("a failure is one message, and rerun replaces it", async () => {
    await button(hello, "Rerun").click();
    await ended(hello, "failed");
    await expect(hello.locator(".notice.error")).toHaveCount(1);
    await expectAccessible(page);
    model.plan(["Chat"]).say("Hello **there**.");
    await button(hello, "Rerun").click();
    await ended(hello);
    await expect(chat.turns).toHaveCount(1);
    await expect(hello.locator("time").first()).toHaveText(/\d:\d\d/);
  });

  await button(hello, "Copy answer").click();
  await expect.poll(clipboard).toBe("Hello **there**.");
  await button(hello, "Copy question").click();
  await expect.poll(clipboard).toBe("Hello");

  await test.step("undo gives the question back, and the model forgets it", async () => {
    model.plan(["SQL"], "SELECT 7 AS lucky_number");
    await button(await chat.ask("Pick a number"), "Undo").click();
    await expect(chat.turns).toHaveCount(1);
    await expect(chat.message).toHaveValue("Pick a number");
    model.plan(["SQL"], "SELECT 1 AS one");
    await chat.ask("Count to one");
    expect(model.lastPrompt("plan")).not.toMatch(/lucky_number|Pick a number/);
  });

  await test.step("an edited question replaces all that follows it", async () => {
    await button(hello, "Edit question").click();
    await hello.getByRole("textbox", { name: "Question" }).fill("SELECT 2 AS two");
    await button(hello, "Resend").click();
    await ended(chat.turn("SELECT 2 AS two"));
    await expect(chat.turns).toHaveCount(1);
    await expectRows(chat.turns, [["2"]]);
  });

  await button(page, "Clear").click();
  await button(chat.dialog, "Clear").click();
  await expect(chat.turns).toHaveCount(0);
  await page.reload();
  await expect(page.getByRole("list", { name: "Suggested questions" })).toBeVisible();
});

test("a question to the person survives a reload, and needs an answer", async ({
  page,
  serve,
  chat,
}) => {
  const model = new ScriptedModel()
    .clarify("Biggest by which measure?", ["Body mass", "Flipper length"])
    .plan(["SQL"], "SELECT max(flipper_length_mm) AS longest FROM penguins");
  await serve([PENGUINS], { model });

  const turn = await chat.send("Which is the biggest?");
  await expect(turn).toContainText("Biggest by which measure?");
  await page.reload();
  await expect(button(turn, "Submit")).toBeDisabled();
  await expectAccessible(page);
  await turn.getByRole("radio", { name: "Flipper length" }).check();
  await button(turn, "Submit").click();
  await expectRows(turn, [["231"]]);
  await expect(turn.locator(".prompt")).toContainText("Answered");
  expect(model.lastPrompt("plan")).toContain("Flipper length");
});

test("Markdown from a model or from data runs nothing and loads nothing", async ({
  page,
  serve,
  chat,
}) => {
  const tag = '<img src="/leak" onerror="document.title=`broken`">';
  const model = new ScriptedModel()
    .plan(["Chat"])
    .say(`${tag}\n\n![a pixel](/leak) [a link](javascript:void(0))`);
  await serve([PENGUINS], { model });
  const leaks: string[] = [];
  page.on("request", (request) => request.url().endsWith("/leak") && leaks.push(request.url()));

  const turn = await chat.ask("Hello");
  await expect(turn.locator(".text-message")).toContainText(`${tag} a pixel a link`);
  await expectRows(await chat.ask(`SELECT '${tag}' AS cell`), [[tag]]);
  await expect(chat.feed.locator("img, a[href^='javascript']")).toHaveCount(0);
  expect(leaks).toEqual([]);
});

test("a long answer is read from its start, and followed on request", async ({
  page,
  serve,
  chat,
}) => {
  const second = new Gate();
  const third = new Gate();
  const lines = (word: string) => `${word}\n\n`.repeat(40);
  const model = new ScriptedModel()
    .plan(["Chat"])
    .say(
      `${lines("one")}End of one.\n\n`,
      second,
      `${lines("two")}End of two.\n\n`,
      third,
      `${lines("three")}End of three.`,
      new Gate(),
    );
  await serve([PENGUINS], { model });

  await chat.send("Tell me a long story");
  await expect(chat.feed.getByText("End of one.")).toBeAttached();
  await expect(chat.feed.getByText("Tell me a long story")).toBeInViewport();

  await button(page, "Jump to latest").click();
  second.open();
  await expect(chat.feed.getByText("End of two.")).toBeInViewport();
  await expect(button(page, "Jump to latest")).toBeHidden();

  await chat.feed.hover();
  await page.mouse.wheel(0, -5000);
  await expect(chat.feed.getByText("Tell me a long story")).toBeInViewport();
  third.open();
  await expect(chat.feed.getByText("End of three.")).toBeAttached();
  await expect(chat.feed.getByText("Tell me a long story")).toBeInViewport();
});

test("a feed of 2,000 messages draws only what is near", async ({ page, serve, chat }) => {
  await serve([PENGUINS]);
  await expectRows(await chat.ask("SELECT 1 AS one"), [["1"]]);

  // The real turn is repeated in the snapshot, as asking it so often would take minutes.
  const turns = 1000;
  await page.route(/api\/conversations\/[^/?]+$/, async (route) => {
    const snapshot = await (await route.fetch()).json();
    const original: { type: string; id?: number; item?: { parent?: number | null } }[] =
      snapshot.events;
    const events = Array.from({ length: turns }, (_, index) => {
      const shift = (id?: number | null) => (typeof id === "number" ? id + index * 100 : id);
      return original.map((event) => ({
        ...event,
        turn: index + 1,
        id: shift(event.id),
        item: event.item && { ...event.item, parent: shift(event.item.parent) },
        ...(event.type === "turn_started" && { text: `Question ${index + 1}` }),
      }));
    });
    await route.fulfill({ json: { ...snapshot, events: events.flat() } });
  });
  await page.reload();

  await expect(chat.turn(`Question ${turns}`)).toBeInViewport();
  await expectRows(chat.turns.last(), [["1"]]);
  await expect.poll(() => distanceToEnd(chat.feed)).toBeLessThan(2);
  await expect(chat.turns).toHaveCount(20);
  expect(await chat.feed.locator("table").count()).toBeLessThan(20);

  await chat.feed.hover();
  await page.mouse.wheel(0, -100_000);
  await expect(chat.turn(`Question ${turns - 39}`)).toBeAttached();
  expect(await chat.turns.count()).toBeLessThan(100);
  await expect(chat.turns.first(), "the reader keeps their place").not.toBeInViewport();
  await button(page, "Jump to latest").click();
  await expect(chat.turn(`Question ${turns}`)).toBeInViewport();
});

test("conversations are listed, searched, renamed and deleted", async ({ page, serve, chat }) => {
  await serve([PENGUINS]);
  const listed = page.getByRole("list", { name: "Conversations" }).getByRole("link");
  const count = "How many penguins are there?";
  const islands = "SELECT DISTINCT island FROM penguins";
  await chat.ask(count);
  await chat.message.fill("half a thought");
  await link(page, "New chat").click();
  await expect(chat.message).toHaveValue("");
  await chat.ask(islands);
  await expect(listed).toHaveText([islands, count]);

  await page.goBack();
  await expectRows(chat.turn(count), [["344"]]);
  await page.reload();
  await expect(chat.message).toHaveValue("half a thought");
  const address = page.url();

  await button(page, `Options for ${count}`).click();
  await button(page, "Rename").click();
  await chat.dialog.getByLabel("Title").fill("Head count");
  await button(chat.dialog, "Save").click();
  await expect(page).toHaveTitle(/^Head count/);

  await page.getByRole("searchbox", { name: "Search conversations" }).fill("head");
  await expect(listed).toHaveText(["Head count"]);
  await button(page, "Options for Head count").click();
  await button(page, "Delete").click();
  await button(chat.dialog, "Delete").click();
  await expect(page.getByText("No conversation matches.")).toBeVisible();
  await expect(page).toHaveURL(/c\/new$/);

  await page.goto(address);
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Conversation not found");
  await expect(listed).toHaveText([islands]);
});
