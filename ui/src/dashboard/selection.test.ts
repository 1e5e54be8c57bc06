import { expect, test } from "vitest";
import { temporalColumns } from "../charts/spec";
import { describeSelection, selectionState } from "./selection";

test("a brush gives ordered, rounded ranges under real column names", () => {
  const fields = [
    { field: "bill\\.length", type: "R" },
    { field: "mass", type: "R" },
  ];
  const tuple = {
    fields,
    values: [
      [35.123456, 45.98765],
      [5200.4, 3100.6],
    ],
  };
  expect(selectionState([tuple], ["mass", "bill.length"], [])).toEqual({
    "bill.length": { range: [35.12, 45.99] },
    mass: { range: [3101, 5200] },
  });
});

test("clicked points give each value once", () => {
  const fields = [{ field: "island", type: "E" }];
  const tuples = ["Dream", "Biscoe", "Dream", null].map((value) => ({ fields, values: [value] }));
  expect(selectionState(tuples, ["island"], [])).toEqual({
    island: { values: ["Dream", "Biscoe", null] },
  });
});

test("dates become ISO text, whether Vega holds them as dates or as numbers", () => {
  const spec = { layer: [{ encoding: { x: { field: "day", type: "temporal" } } }] };
  const brush = {
    fields: [{ field: "day", type: "R" }],
    values: [[new Date("2014-03-01"), new Date("2014-01-01")]],
  };
  const point = { fields: [{ field: "day", type: "E" }], values: [Date.UTC(2014, 0, 1)] };
  expect(selectionState([brush], ["day"], [])).toEqual({
    day: { range: ["2014-01-01T00:00:00.000Z", "2014-03-01T00:00:00.000Z"] },
  });
  expect(selectionState([point], ["day"], temporalColumns(spec))).toEqual({
    day: { values: ["2014-01-01T00:00:00.000Z"] },
  });
});

test("clicked cells stay pairs", () => {
  const fields = ["island", "sex"].map((field) => ({ field, type: "E" }));
  const tuples = [
    { fields, values: ["Dream", "male"] },
    { fields, values: ["Biscoe", null] },
  ];
  const selection = selectionState(tuples, ["island", "sex"], []) ?? null;
  expect(selection).toEqual([
    { island: "Dream", sex: "male" },
    { island: "Biscoe", sex: null },
  ]);
  expect(describeSelection(selection)).toBe("island / sex: Dream / male, Biscoe / null");
});

test("an empty store is no selection", () => {
  expect(selectionState([], ["day"], [])).toBeUndefined();
});

test("only selections are described", () => {
  expect(describeSelection({ mass: { range: [1, 2] }, sex: { values: ["f", "m"] } })).toBe(
    "mass: 1 to 2; sex: f, m",
  );
  expect([[1, 2], "north", null].map(describeSelection)).toEqual([null, null, null]);
});
