import { expect, test } from "vitest";
import { readChoice, withChosen, writeChoice } from "./filter-choice";

test("a choice that treats missing values as usual is written plainly", () => {
  expect(writeChoice({ chosen: [1, 5], missing: "exclude" }, true)).toEqual([1, 5]);
  expect(writeChoice({ chosen: null, missing: "include" }, true)).toBeNull();
});

test("missing values that were asked for outlast a new range", () => {
  const before = readChoice({ range: [1, 5], missing: "include" });
  expect(writeChoice(withChosen(before, [2, 5]), true)).toEqual({
    range: [2, 5],
    missing: "include",
  });
});

test("a range takes the place of only the missing values", () => {
  const before = readChoice({ missing: "only" });
  expect(writeChoice(withChosen(before, "last week"), true)).toBe("last week");
});
