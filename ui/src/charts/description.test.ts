import { expect, test } from "vitest";
import type { Column } from "../api/types";
import { plainBar, withFilter, withKind } from "./description";

const COLUMNS: Column[] = [
  { name: "species", type: "text" },
  { name: "year", type: "integer", format: { style: "plain" } },
  { name: "mass", type: "number" },
];
const BARS = plainBar(COLUMNS);

test("a heatmap takes two keys, and gives them back to bars", () => {
  const heatmap = withKind(BARS, "heatmap", COLUMNS);
  expect(heatmap).toMatchObject({ x: "species", y: "year", color: "mass" });
  expect(withKind(heatmap, "bar", COLUMNS)).toMatchObject({
    x: "species",
    y: "mass",
    color: "year",
  });
});

test("a form is bars, until another kind is chosen", () => {
  const funnel = withKind(BARS, "funnel", COLUMNS);
  expect(funnel).toMatchObject({ mark: "bar", form: "funnel" });
  expect(withKind(funnel, "line", COLUMNS).form).toBeUndefined();
});

test("values that are left out add up, and keeping one replaces them", () => {
  const withoutTwo = withFilter(withFilter(BARS, "species", "a", true), "species", null, true);
  expect(withoutTwo.filters).toEqual([{ column: "species", values: ["a", null], exclude: true }]);
  expect(withFilter(withoutTwo, "species", "b", false).filters).toEqual([
    { column: "species", values: ["b"], exclude: false },
  ]);
});
