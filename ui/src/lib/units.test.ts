import { expect, test } from "vitest";
import type { UnitKind } from "../api/types";
import { unitAfterName, withUnit } from "./units";

function shown(kind: UnitKind, symbol: string, texts: string[]): string[] {
  return texts.map((text) => withUnit(text, { kind, symbol }));
}

test("money has its sign, thousands marks and every digit", () => {
  const texts = ["1200.5", "-35", "9007199254740993.125"];
  expect(shown("currency", "$", texts)).toEqual([
    "$1,200.50",
    "-$35",
    "$9,007,199,254,740,993.125",
  ]);
});

test("a currency in letters follows the amount", () => {
  expect(shown("currency", "EUR", ["4.0"])).toEqual(["4.00 EUR"]);
});

test("a percentage keeps its value", () => {
  expect(shown("percent", "%", ["12.0", "0.5"])).toEqual(["12%", "0.5%"]);
});

test("a fraction is shown in hundredths, with no error of floating point", () => {
  const texts = ["0.07", "-0.1255", "1", "0.5"];
  expect(shown("fraction", "%", texts)).toEqual(["7%", "-12.55%", "100%", "50%"]);
});

test("seconds are shown as a length of time", () => {
  expect(shown("duration", "s", ["91800", "-61.5"])).toEqual(["25:30:00", "-0:01:01.5"]);
});

test("what is no plain number stays as it is", () => {
  expect(shown("currency", "$", ["1e21", "NaN"])).toEqual(["1e21", "NaN"]);
});

test("another unit follows a name that does not hold it", () => {
  const names = ["weight", "Weight (g)", "mass_g"];
  const after = names.map((name) =>
    unitAfterName({ name, type: "number", unit: { kind: "other", symbol: "g" } }),
  );
  expect(after).toEqual(["g", undefined, undefined]);
});
