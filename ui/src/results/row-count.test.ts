import { expect, test } from "vitest";
import { describeRows } from "./row-count";

test.each([
  [0, 1, 1, 1, "1 row"],
  [0, 0, 0, 0, "0 rows"],
  [10, 10, 1_000_000, 1_000_000, "11–20 of 1,000,000 rows"],
  [0, 10, 124, 344, "1–10 of 124 matching, from 344 rows"],
  [0, 0, 0, 344, "0 matching, from 344 rows"],
])("offset %i, %i shown, %i matched, %i in all", (offset, shown, matched, total, text) => {
  const rows = Array.from({ length: shown }, () => []);
  expect(describeRows({ columns: [], rows, offset, matched, total })).toBe(text);
});
