import { expect, test } from "vitest";
import type { Column } from "../api/types";
import { withPercentSigns } from "./percent-filters";

const columns = [
  { name: "share", type: "number", format: { style: "fraction" } },
  { name: "amount", type: "number", format: { style: "number" } },
] as Column[];

test.each([
  [">20", ">20%"],
  ["-1.5..9", "-1.5%..9%"],
  ["5..", "5%.."],
  [">20%", ">20%"],
  ["!null", "!null"],
])("the filter %s on a share is read as %s", (typed, meant) => {
  expect(withPercentSigns({ 0: typed, 1: typed }, columns)).toEqual({ 0: meant, 1: typed });
});
