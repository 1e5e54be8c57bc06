import { expect, test } from "vitest";
import type { SavedTableInfo } from "../api/types";
import { consequences, factsOf, matches, replacingWarning } from "./wording";

const NOTHING = { tables: [], dashboards: [], conversations: [], reports: [], others: 0 };

const SALES: SavedTableInfo = {
  id: "1",
  name: "sales",
  former_names: ["orders"],
  description: "Net of returns",
  keep: "snapshot",
  sql: null,
  made_from: [],
  rows: 1200,
  columns: [{ name: "amount", type: "number" }],
  saved_at: "2025-01-01T00:00:00Z",
  own: true,
  owner: "",
  published: false,
  hidden: false,
  problem: null,
};

test("a table that nothing reads has no consequences", () => {
  expect(consequences(NOTHING)).toEqual([]);
});

test("one's own things are named, and other people's are counted", () => {
  expect(consequences({ ...NOTHING, dashboards: ["Sales"], others: 2 })).toEqual([
    { text: "These dashboards lose the views that show it:", names: ["Sales"] },
    { text: "Other people use it in 2 places.", names: [] },
  ]);
});

test("a snapshot tells its size", () => {
  expect(factsOf(SALES)).toEqual(["Snapshot", "1,200 rows", "1 column"]);
});

test("a table that cannot be read claims no size", () => {
  const broken = { ...SALES, keep: "query" as const, rows: null, columns: [], problem: "Gone." };
  expect(factsOf(broken)).toEqual(["Query"]);
});

test("a search finds a former name and a description", () => {
  expect(["ORD", " returns", "stock"].map((search) => matches(SALES, search))).toEqual([
    true,
    true,
    false,
  ]);
});

test("replacing a published table says that everyone will see the new rows", () => {
  const published = { name: "sales", own: true, published: true };
  expect(replacingWarning("Sales", [published])).toContain("It is published, so everyone will see");
  expect(replacingWarning("sales", [{ ...published, published: false }])).not.toContain("everyone");
  expect(replacingWarning("sales")).toContain("If it is published, everyone will see");
});
