import { expect, test } from "vitest";
import type { JsonValue } from "../api/types";
import { searchFromState, stateFromSearch } from "./url-state";

test.each<[JsonValue]>([
  ["north"],
  ["a&b=c #d"],
  [""],
  ["2008"],
  ["true"],
  ["null"],
  ['"quoted"'],
  ["02134"],
  ["12345678901234567890"],
  [2008],
  [1.5],
  [false],
  [null],
  [[]],
  [["a", 1]],
  [[null, 5]],
  [{ mass: { range: [1, 2] } }],
])("%j survives the URL", (value) => {
  expect(stateFromSearch(searchFromState({ "a key": value }))).toEqual({ "a key": value });
});

test("a URL typed by a person is read as meant", () => {
  expect(stateFromSearch("?region=north&year=2008&account=12345678901234567890")).toEqual({
    region: "north",
    year: 2008,
    account: "12345678901234567890",
  });
});

test("plain text and no state make plain URLs", () => {
  expect(searchFromState({ region: "north" })).toBe("?region=north");
  expect(searchFromState({})).toBe("");
});
