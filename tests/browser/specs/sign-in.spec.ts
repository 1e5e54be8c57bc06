import type { Page } from "@playwright/test";
import { expectAccessible, expectNoSidewaysScroll } from "../support/accessibility";
import { PENGUINS } from "../support/candela";
import { ended } from "../support/chat-page";
import { button, expectRows, field, link } from "../support/locators";
import { signIn, submitToken, TOKENS } from "../support/people";
import { Relay } from "../support/relay";
import { expect, test } from "../support/test";

const COUNT = "SELECT count(*) FROM penguins";
const LAPSED = "Your sign-in has ended.";

const heading = (page: Page) => page.getByRole("heading", { level: 1 });
const stored = (page: Page) => page.evaluate(() => JSON.stringify(localStorage));

test("a token signs in, and signing out leaves nothing for the next person", async ({
  page,
  serve,
  chat,
}) => {
  const { url } = await serve([PENGUINS, ...TOKENS]);
  await expect(heading(page)).toHaveText("Sign in to Candela");
  await expect(field(page, "Access token")).toBeFocused();
  await page.keyboard.type("a-token-that-nobody-has");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("alert")).toContainText(/token/i);
  await expect(page.getByText(LAPSED)).toBeHidden();
  await expectAccessible(page);

  await signIn(page, "ada");
  await chat.message.fill("a private thought");
  await expectAccessible(page);
  expect(await stored(page)).toContain("a private thought");
  const otherTab = await page.context().newPage();
  await otherTab.goto(url);
  await expect(button(otherTab, "Sign out")).toBeVisible();

  await button(page, "Sign out").click();
  await expect(field(otherTab, "Access token")).toBeVisible();
  await otherTab.close();
  await expect(field(page, "Access token")).toBeVisible();
  expect(await stored(page)).toBe("{}");
  await signIn(page, "grace");
  await expect(chat.message).toHaveValue("");
});

test("a lapsed sign-in keeps the address and the draft, for the same person only", async ({
  page,
  context,
  start,
  chat,
  defer,
}) => {
  const relay = await new Relay(await start([PENGUINS, ...TOKENS])).start();
  defer(() => relay.close());
  await page.goto(relay.url);
  await signIn(page, "ada");
  await chat.ask(COUNT);
  const address = page.url();

  await test.step("when a question is sent", async () => {
    await chat.message.fill("SELECT 2 AS two");
    // The cookie goes only now, so that this request is sure to be the one that finds it gone.
    await page.route(
      "**/turns",
      async (route) => {
        await context.clearCookies();
        await route.fulfill({ response: await context.request.post(route.request().url()) });
      },
      { times: 1 },
    );
    await button(page, "Send").click();
    await expect(page.getByText(LAPSED)).toBeVisible();
    await signIn(page, "ada");
    await expect(page).toHaveURL(address);
    await expectRows(chat.turn(COUNT), [["344"]]);
    await expect(chat.message).toHaveValue("SELECT 2 AS two");
    await button(page, "Send").click();
    await ended(chat.turn("SELECT 2 AS two"));
  });

  await test.step("when the event stream reconnects", async () => {
    await chat.message.fill("a private thought");
    await context.clearCookies();
    relay.cut();
    relay.mend();
    await expect(page.getByText(LAPSED)).toBeVisible();
    expect(await stored(page)).toContain("a private thought");
  });

  await signIn(page, "grace");
  await expect(heading(page)).toHaveText("Conversation not found");
  await expect(page.getByText("Your conversations are kept here.")).toBeVisible();
  expect(await stored(page)).not.toContain("a private thought");
});

test("someone whom the spec does not admit is told so, and can sign out", async ({
  page,
  serve,
  chat,
  write,
}) => {
  const spec = { config: { title: "Colony" }, auth: { login: ["ada"] } };
  await serve([PENGUINS, await write("colony.yaml", JSON.stringify(spec)), ...TOKENS]);
  await submitToken(page, "grace");
  await expect(heading(page)).toHaveText("No access to Colony");
  await expect(page.getByText("You are signed in as grace.")).toBeVisible();
  await expectAccessible(page);

  await button(page, "Sign out").click();
  await signIn(page, "ada");
  await expect(chat.table("penguins")).toBeVisible();
});

test("a proxy's header names the person, and its absence is explained", async ({
  page,
  serve,
  chat,
}) => {
  await serve([PENGUINS, "--proxy-user-header", "X-User", "--public-url", "http://127.0.0.1/"]);
  await expect(page.getByText("it sent no name")).toBeVisible();

  await page.setExtraHTTPHeaders({ "X-User": "<b>ada</b>" });
  await button(page, "Reload").click();
  await expect(page.getByText("Signed in as <b>ada</b>")).toBeVisible();
  await expect(chat.table("penguins")).toBeVisible();
  await expect(page.getByText("Your conversations are kept here.")).toBeVisible();
  await expect(button(page, "Sign out")).toBeHidden();

  await test.step("the proxy's own sign-in lapses", async () => {
    await chat.message.fill(COUNT);
    await page.route("**/api/**", (route) => route.fulfill({ status: 401, body: "Unauthorized" }));
    await button(page, "Send").click();
    await expect(page.getByText(LAPSED)).toBeVisible();
    await page.unrouteAll();
    await button(page, "Reload").click();
    await expect(chat.message).toHaveValue(COUNT);
  });
});

// The server's own tests make the trip to a provider. This one covers the page's two ends of it.
test("a provider's sign-in is to come back to the same address, or says that it failed", async ({
  page,
  start,
}) => {
  const { url } = await start([PENGUINS, ...TOKENS]);
  const json = { sign_in: "oidc", person: null, refused: null, title: "Colony" };
  await page.route("**/api/session", (route) => route.fulfill({ json }));
  await page.route("**/auth/start?*", (route) => route.fulfill({ body: "The provider" }));
  await page.setViewportSize({ width: 360, height: 720 });

  await page.goto(new URL("d/board?year=2008&sex=female", url).href);
  await link(page, "Sign in").click();
  await expect(page.getByText("The provider")).toBeVisible();
  expect(new URL(page.url()).searchParams.get("next")).toBe("d/board?year=2008&sex=female");

  await page.goto(new URL("?sign_in=failed", url).href);
  await expect(page.getByRole("alert")).toContainText("Signing in did not succeed.");
  await expect(link(page, "Sign in")).toHaveAttribute("href", "auth/start?next=");
  await expectNoSidewaysScroll(page);
  await expectAccessible(page);
});
