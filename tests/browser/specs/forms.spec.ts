import type { Locator } from "@playwright/test";
import { expectAccessible } from "../support/accessibility";
import { type ChatPage, ended } from "../support/chat-page";
import { Gate } from "../support/gate";
import { button, field } from "../support/locators";
import { sendJson, serveHttp } from "../support/loopback";
import { ScriptedModel } from "../support/model";
import { test as base, expect } from "../support/test";

const TOWNS: Record<string, string[]> = { PE: ["Lima", "Cusco"], NO: ["Oslo", "Bergen"], AQ: [] };
const COUNTRY = { enum: Object.keys(TOWNS), default: "PE" };
const TOWN = { options: { function: "towns", args: { country: "{country}" }, value: "name" } };
const CODES = ["1.10", "1.1", ...Array.from({ length: 20 }, (_, index) => `code ${index}`)];

/** Gives the towns of a country, and hears the arguments of each call. */
class Api {
  calls: unknown[] = [];
  gate: Gate | null = null;
}

interface Fixtures {
  api: Api;
  /** Serves the function `report` with these parameters, and gives its form. */
  open: (params: object, model?: ScriptedModel) => Promise<Locator>;
}

const test = base.extend<Fixtures>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  api: ({}, use) => use(new Api()),
  open: ({ api, serve, write, defer, chat }, use) =>
    use(async (params, model) => {
      const { url, close } = await serveHttp(async (request, response) => {
        if (request.method === "POST") {
          api.calls.push(JSON.parse((await request.toArray()).join("")));
          return sendJson(response, [{ n: 1 }]);
        }
        await api.gate?.pass();
        const towns = TOWNS[request.url?.slice(1) ?? ""] ?? [];
        sendJson(
          response,
          towns.map((name, index) => ({ name, code: `t${index}` })),
        );
      });
      defer(close);
      const body = Object.fromEntries(Object.keys(params).map((name) => [name, `{${name}}`]));
      const towns = { hidden: true, url: `${url}/{country}`, params: { country: {} } };
      const spec = JSON.stringify({ functions: { towns, report: { url, body, params } } }, null, 1);
      await serve([await write("candela.yaml", spec)], { model });
      return chat.sources.getByRole("form", { name: "Report" });
    }),
});

async function fetchOnce(form: Locator, chat: ChatPage): Promise<void> {
  await button(form, "Fetch").click();
  await ended(chat.turns);
}

test("None sends none, and is offered only where it can", async ({ open, api, chat }) => {
  const form = await open({
    unit: { enum: ["m", "ft"], default: "m", required: false },
    country: COUNTRY,
  });
  await expect(field(form, "Country").getByRole("option")).toHaveText(["PE", "NO", "AQ"]);
  await field(form, "Unit").selectOption("None");
  await fetchOnce(form, chat);
  expect(api.calls).toEqual([{ country: "PE" }]);
});

test("an emptied field sends empty text, or says what it will be", async ({ open, api, chat }) => {
  const form = await open({ note: { default: "draft" }, count: { type: "integer", default: 2 } });
  await field(form, "Note").clear();
  await field(form, "Count").clear();
  await expect(field(form, "Count")).toHaveAccessibleDescription("Left empty, it is 2.");
  await fetchOnce(form, chat);
  expect(api.calls).toEqual([{ note: "", count: 2 }]);
});

test("a half-typed date or number is not dropped", async ({ open, api, chat }) => {
  const form = await open({
    day: { type: "date", required: false },
    count: { type: "integer", required: false },
  });
  await field(form, "Count").pressSequentially("1e");
  await field(form, "Day").pressSequentially("03");
  await field(form, "Day").press("Enter");
  await expect(field(form, "Day")).toHaveAccessibleDescription("Finish this date, or clear it.");
  await expect(field(form, "Count")).toHaveAccessibleDescription("Enter a number.");
  await field(form, "Day").fill("2024-03-01");
  await field(form, "Count").fill("10");
  await expect(form.locator("[aria-invalid=true]")).toHaveCount(0);
  await fetchOnce(form, chat);
  expect(api.calls).toEqual([{ day: "2024-03-01", count: 10 }]);
});

test("a typed option is taken on Tab, and 1.1 is not 1.10", async ({ open, api, chat }) => {
  const form = await open({ code: { enum: CODES, default: "code 0" } });
  await field(form, "Code").fill("1.1");
  await field(form, "Code").press("Tab");
  await expect(field(form, "Code")).toHaveValue("1.1");
  await fetchOnce(form, chat);
  expect(api.calls).toEqual([{ code: "1.1" }]);
});

test("text that names no option stays, and holds the form back", async ({ open, api, chat }) => {
  const form = await open({ code: { enum: CODES, default: "code 0" } });
  const code = field(form, "Code");
  await code.fill("nothing");
  await code.press("Tab");
  await button(form, "Fetch").click();
  await expect(code).toHaveValue("nothing");
  await expect(code).toHaveAccessibleDescription("Choose one of the options.");
  await code.fill("CODE 7");
  await code.blur();
  await fetchOnce(form, chat);
  expect(api.calls).toEqual([{ code: "code 7" }]);
});

test("a required box can be sent unticked", async ({ open, api, chat }) => {
  const form = await open({ exact: { type: "boolean" } });
  await expect(field(form, "Exact")).not.toBeChecked();
  await fetchOnce(form, chat);
  expect(api.calls).toEqual([{ exact: false }]);
});

test("nothing is red before it is touched", async ({ open }) => {
  const form = await open({ country: { enum: ["PE"], required: false }, town: TOWN, name: {} });
  await expect(field(form, "Town")).toHaveAccessibleDescription("Choose Country first.");
  await expect(form.getByRole("alert")).toHaveCount(0);
  await expect(form.locator("[aria-invalid=true]")).toHaveCount(0);
  await field(form, "Country").selectOption("PE");
  await expect(field(form, "Town").getByRole("option")).toHaveText(["Lima", "Cusco"]);
});

test("an error names its label, and goes when it is corrected", async ({ open }) => {
  const limited = { type: "integer", default: 9, maximum: 5 };
  const form = await open({ row_count: limited, page_count: limited });
  await button(form, "Fetch").click();
  await expect(field(form, "Row count")).toHaveAccessibleDescription(
    "Row count must be at most 5, not 9.",
  );
  await field(form, "Row count").fill("5");
  await expect(form.locator("[aria-invalid=true]")).toHaveCount(1);
  await field(form, "Page count").fill("5");
  await expect(form.locator("[aria-invalid=true]")).toHaveCount(0);
  await expect(form.getByRole("alert")).toHaveCount(0);
});

test("an empty list of options is no failure", async ({ open }) => {
  const form = await open({ country: COUNTRY, town: TOWN });
  await field(form, "Country").selectOption("AQ");
  await expect(field(form, "Town")).toHaveAccessibleDescription(
    "There is nothing to choose for this Country.",
  );
  await expect(form.getByRole("alert")).toHaveCount(0);
});

test("a form keeps its values when it is folded away", async ({ open, chat }) => {
  const form = await open({ country: COUNTRY, town: TOWN, note: {} });
  await field(form, "Country").selectOption("NO");
  await field(form, "Town").selectOption("Bergen");
  await field(form, "Note").fill("kept");
  await button(chat.sources, "Report").click();
  await expect(form).toBeHidden();
  await button(chat.sources, "Report").click();
  await expect(field(form, "Note")).toHaveValue("kept");
  await expect(field(form, "Town").locator(":checked")).toHaveText("Bergen");
});

test("a hanging lookup takes the old options away, and can be stopped", async ({
  open,
  api,
  chat,
  page,
}) => {
  const form = await open({ country: COUNTRY, town: TOWN });
  await expect(field(form, "Town")).toContainText("Lima");
  api.gate = new Gate();
  await field(form, "Country").selectOption("NO");
  await api.gate.reached;
  await expect(field(form, "Town")).toBeDisabled();
  await expect(form).not.toContainText("Lima");
  await expectAccessible(page);

  await form.getByRole("button", { name: /^Stop/ }).click();
  await button(form, "Fetch").click();
  await expect(form).toContainText("Town is required.");
  api.gate.open();
  await form.getByRole("button", { name: /^Retry/ }).click();
  await fetchOnce(form, chat);
  expect(api.calls).toEqual([{ country: "NO", town: "Oslo" }]);
});

test("a hanging lookup does not hold up a fetch that does without it", async ({
  open,
  api,
  chat,
}) => {
  api.gate = new Gate();
  const form = await open({ country: COUNTRY, town: { ...TOWN, required: false } });
  await api.gate.reached;
  await fetchOnce(form, chat);
  expect(api.calls).toEqual([{ country: "PE" }]);
});

function modelThatLeavesOutTheTown(): ScriptedModel {
  const args = [{ name: "country", value: "NO" }];
  return new ScriptedModel()
    .plan(["Source"])
    .reply("source", { calls: [{ function: "report", args }] });
}

test("a question selects nothing, and takes its answer from the message box", async ({
  open,
  api,
  chat,
  page,
}) => {
  await open({ country: COUNTRY, town: TOWN }, modelThatLeavesOutTheTown());
  const turn = await chat.send("Report on Norway");
  await expect(turn.getByRole("radio", { name: "Oslo" })).not.toBeChecked();
  await expect(turn.getByRole("form").getByRole("status")).toHaveText("Town is required.");

  await chat.send("Olso");
  await expect(page.locator(".toast")).toContainText("Town must be one of Oslo, Bergen");
  await expect(chat.message).toHaveValue("Olso");
  await chat.send("bergen");
  await ended(turn);
  expect(api.calls).toEqual([{ country: "NO", town: "Bergen" }]);
});

test("a wrong answer is told the options by their labels", async ({ open, chat, page }) => {
  const town = {
    options: { function: "towns", args: { country: "NO" }, value: "code", label: "name" },
  };
  await open({ country: COUNTRY, town }, modelThatLeavesOutTheTown());
  await expect(button(await chat.send("Report on Norway"), "Submit")).toBeVisible();
  await chat.send("Olso");
  await expect(page.locator(".toast")).toContainText("Town must be one of Oslo, Bergen.");
});

test("another question in the message box closes the open one", async ({ open, chat }) => {
  await open({ country: COUNTRY, town: TOWN }, modelThatLeavesOutTheTown());
  const turn = await chat.send("Report on Norway");
  await expect(button(turn, "Submit")).toBeVisible();
  await chat.ask("SELECT 1 AS one");
  await ended(turn, "stopped");
});

test("an edited Fetch message fetches again", async ({ open, api, chat }) => {
  await fetchOnce(await open({ count: { type: "integer", default: 2 } }), chat);
  await button(chat.turns, "Edit question").click();
  await field(chat.turns, "Question").fill("Fetch report with count = 5");
  await button(chat.turns, "Resend").click();
  await expect(chat.table("report_5")).toBeVisible();
  expect(api.calls).toEqual([{ count: 2 }, { count: 5 }]);
});
