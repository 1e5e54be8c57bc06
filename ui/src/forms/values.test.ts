import { expect, test } from "vitest";
import type { Field } from "../api/types";
import {
  dependentsOf,
  mergeSettled,
  parseTyped,
  parseTypedList,
  searchChoices,
  withLabels,
} from "./values";

function field(name: string, rest: Partial<Field>): Field {
  return {
    name,
    label: name,
    help: "",
    type: "text",
    shape: "one",
    required: true,
    value: null,
    options: [],
    minimum: null,
    maximum: null,
    enabled: true,
    error: null,
    depends_on: [],
    ...rest,
  };
}

test.each([
  ["12", "integer", 12],
  ["1.5", "number", 1.5],
  ["1.5", "integer", "1.5"],
  ["9007199254740993", "integer", "9007199254740993"],
  ["02134", "text", "02134"],
  [" ", "number", null],
] as const)("%j as %s is %j", (text, type, value) => {
  expect(parseTyped(text, type)).toBe(value);
});

test("a list skips the gaps between commas", () => {
  expect(parseTypedList("1, 2,, 3,", "integer")).toEqual([1, 2, 3]);
});

test("a search matches every word, in labels and values", () => {
  const options = [
    { value: "B01001", label: "Sex by age" },
    { value: "B19013", label: "Median income" },
  ];
  expect(searchChoices(options, "AGE sex")).toEqual([options[0]]);
  expect(searchChoices(options, "b19")).toEqual([options[1]]);
  expect(searchChoices(options, "")).toEqual(options);
});

test("a settled form does not undo what was changed in the meantime", () => {
  const fields = [
    field("group", { value: "first", depends_on: ["dataset"] }),
    field("level", { value: "state" }),
    field("note", { value: "default", options: null }),
    field("fresh", { value: "default", options: null }),
  ];
  const sent = { group: "gone", level: "state", note: null };
  expect(mergeSettled(fields, sent, { ...sent, level: "county" })).toEqual({
    group: "first",
    level: "county",
    note: null,
    fresh: "default",
  });
});

test("the option that a search names comes first", () => {
  const options = ["1.10", "11.1", "1.1"].map((code) => ({ value: code, label: code }));
  expect(searchChoices(options, "1.1").map(({ value }) => value)).toEqual(["1.1", "1.10", "11.1"]);
});

test("dependents are found through other fields", () => {
  const fields = [
    field("street", { depends_on: ["town"] }),
    field("town", { depends_on: ["country"] }),
    field("year", {}),
  ];
  expect(dependentsOf(fields, ["country"])).toEqual(["town", "street"]);
});

test("a sentence gets its field's label, and keeps a value that looks like a name", () => {
  const fields = [field("town_id", { label: "Town" })];
  expect(withLabels('"town_id" must be one of a, not "town_id".', fields)).toBe(
    'Town must be one of a, not "town_id".',
  );
});
