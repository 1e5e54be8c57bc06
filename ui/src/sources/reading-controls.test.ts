import { expect, test } from "vitest";
import { aroundControl, withChoice, withControlNames } from "./reading-controls";

const UNCLEAR = 'Column "d": kept as text. Set day_first to read it as dates.';

test("a note's option gives way to its control", () => {
  expect(aroundControl({ text: UNCLEAR, option: "day_first" })).toEqual({
    before: 'Column "d": kept as text. Set ',
    control: "day_first",
    after: " to read it as dates.",
  });
});

test("a note that does not name its option gets the control at its end", () => {
  expect(aroundControl({ text: "Set aside line 4.", option: "keep_rows" })).toEqual({
    before: "Set aside line 4. ",
    control: "keep_rows",
    after: "",
  });
});

test("an option that only a newer server knows gets no link", () => {
  expect(aroundControl({ text: "Something.", option: "constructor" })).toBeNull();
});

test("a note on a result names the control", () => {
  expect(withControlNames(UNCLEAR)).toBe(
    'Column "d": kept as text. Set “Date order” in the reading options to read it as dates.',
  );
});

test("a line that is taken back is no longer set aside", () => {
  expect(withChoice({ skip_rows: [4], keep_rows: [9] }, 4, "keep")).toEqual({
    skip_rows: undefined,
    keep_rows: [4, 9],
  });
});
