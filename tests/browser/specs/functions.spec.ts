import { readFile } from "node:fs/promises";
import { expectAccessible } from "../support/accessibility";
import { CENSUS } from "../support/candela";
import { CensusApi } from "../support/census-api";
import { ended } from "../support/chat-page";
import { Gate } from "../support/gate";
import { button, expectRows, marks, rowCount } from "../support/locators";
import { serveHttp } from "../support/loopback";
import { ScriptedModel } from "../support/model";
import { expect, test } from "../support/test";

/** A spec whose one function prints square numbers, and adds a dot to `log` at each call. */
function squaresSpec(log: string, count: object): string {
  const program = `
    const { count } = JSON.parse(fs.readFileSync(0, "utf8"));
    fs.appendFileSync(process.argv[1], ".");
    console.log("n,square");
    for (let n = 1; n <= count; n++) console.log([n, n * n].join());`;
  const squares = {
    description: "The first few square numbers.",
    command: [process.execPath, "-e", program, log],
    params: { count: { type: "integer", minimum: 1, maximum: 10, ...count } },
    cache: { max_items: 10 },
  };
  return JSON.stringify({ functions: { squares } });
}

test("Census groups follow the data set; the fetched table answers questions", async ({
  page,
  serve,
  chat,
  defer,
}) => {
  const census = new CensusApi();
  const api = await serveHttp(census.handle);
  defer(api.close);
  await serve([], {
    program: CENSUS,
    environment: { CENSUS_BASE_URL: api.url, CENSUS_API_KEY: "test-key" },
  });

  await chat.sources.locator(".disclosure-toggle").first().click();
  const form = chat.sources.getByRole("form");
  const dataset = form.getByRole("combobox", { name: /data ?set/i });
  const group = form.getByRole("combobox", { name: /group/i });
  await expect(group).toHaveValue(/Five-year/);

  await test.step("a failure shows on the field, with a retry", async () => {
    census.broken = true;
    await dataset.selectOption({ index: 1 });
    await expect(form.getByRole("alert")).toBeVisible();
    census.broken = false;
    census.gate = new Gate();
    await button(form, "Retry").click();
    await census.gate.reached;
    await expect(button(form, "Fetch")).toBeDisabled();
    census.gate.open();
    await expect(group).toHaveValue(/Yearly topic 0/);
    await expect(form.getByRole("alert")).toBeHidden();
  });

  await group.click();
  await expect(form).toContainText("200 more.");
  await expectAccessible(page);
  await group.fill("population");
  await expect(form.getByRole("listbox").getByRole("option")).toHaveText([
    /total population.*C01251|C01251.*total population/,
  ]);
  await group.press("Enter");
  await button(form, "Fetch").click();
  await ended(chat.turns);
  await expect(chat.sources.getByRole("list", { name: "Columns" })).toContainText("C01251_001E");
  await expect(chat.turns.getByRole("cell", { name: "01", exact: true })).toBeVisible();

  await expectRows(await chat.ask("total C01251_001E"), [["44,962,125"]]);
});

test("a function's form names a bad argument, caches, and refreshes", async ({
  serve,
  chat,
  page,
  write,
}) => {
  const log = await write("calls.log", "");
  const calls = async () => (await readFile(log, "utf8")).length;
  await serve(["--config", await write("candela.yaml", squaresSpec(log, { default: 2 }))]);
  const count = chat.sources.getByRole("spinbutton", { name: /count/i });
  async function turnFrom(name: string, number: number) {
    await button(chat.sources, name).first().click();
    await expect(chat.turns).toHaveCount(number);
    await ended(chat.turns.last());
  }

  await expect(count).toHaveValue("2");
  await count.fill("11");
  await button(chat.sources, "Fetch").click();
  await expect(count).toHaveAttribute("aria-invalid", "true");
  await expect(count).toHaveAccessibleDescription(/10/);

  await count.fill("3");
  await turnFrom("Fetch", 1);
  await expectRows(chat.turns, [
    ["1", "1"],
    ["2", "4"],
    ["3", "9"],
  ]);
  await expect(chat.sources).toContainText("squares(count: 3)");
  await turnFrom("Fetch", 2);
  expect(await calls()).toBe(1);

  await button(chat.sources, "Clear cache").click();
  await expect(page.getByText("was cleared.")).toBeVisible();
  await turnFrom("Fetch", 3);
  expect(await calls()).toBe(2);
  await button(chat.sources, "Clear all caches").click();
  await expect(page.getByText("All caches were cleared.")).toBeVisible();
  await turnFrom("Fetch", 4);
  await turnFrom("Refresh", 5);
  expect(await calls()).toBe(4);

  await chat.ask("SELECT 1 AS one");
  await button(chat.turns.first(), "Rerun").click();
  await button(chat.dialog, "Rerun").click();
  await expect(chat.turns).toHaveCount(1);
  await ended(chat.turns);
  await expect(rowCount(chat.turns)).toHaveText("3 rows");
});

test("a question goes through Source and SQL to a chart, asking only for what is missing", async ({
  serve,
  chat,
  write,
}) => {
  const call = (args: object[]) => ({ calls: [{ function: "squares", args }] });
  const model = new ScriptedModel()
    .plan(["Source", "SQL", "VegaLite"])
    .reply("source", call([{ name: "count", value: "4" }]))
    .reply("sql", { sql: "SELECT n, square FROM squares_4" })
    .reply("chart", { mark: "bar", x: "n", y: "square" });
  await serve(
    ["--config", await write("candela.yaml", squaresSpec(await write("calls.log", ""), {}))],
    { model },
  );
  await expect(marks(await chat.ask("Plot the first four squares"), "bar")).toHaveCount(4);

  model.plan(["Source"]).reply("source", call([]));
  const turn = await chat.send("Fetch some more");
  const count = turn.getByRole("spinbutton", { name: /count/i });
  await count.fill("99");
  await expect(turn.getByRole("form").getByRole("status")).toContainText("10");
  await expect(button(turn, "Submit")).toBeDisabled();
  await count.fill("2");
  await button(turn, "Submit").click();
  await ended(turn);
  await expect(chat.sources.getByRole("list", { name: "Tables" })).toContainText("2 rows");
});
