import { expect, test } from "vitest";
import type { Page } from "../api/types";
import { allPlaces, textOf } from "./copy";

const page: Page = {
  columns: [
    { name: "note", type: "text" },
    { name: "sales", type: "number", format: { style: "currency", symbol: "$", decimals: 0 } },
  ],
  rows: [
    ["=1+1", "-53781.28999999999"],
    ['a\t"b"', null],
  ],
  offset: 0,
  matched: 2,
  total: 2,
};

test("one cell is copied as it is stored", () => {
  expect(textOf(page, [{ row: 0, column: 1 }])).toBe("-53781.28999999999");
});

test("a table is copied for a spreadsheet, in which its text stays text", () => {
  const lines = ["note\tsales", "'=1+1\t-53781.28999999999", '"a\t""b"""\t'];
  expect(textOf(page, allPlaces(page))).toBe(lines.join("\n"));
});
