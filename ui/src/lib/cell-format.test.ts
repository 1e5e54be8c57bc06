import { expect, test } from "vitest";
import examples from "../../../engine/src/data/formats/examples.json";
import type { ColumnFormat } from "../api/types";
import { formatCell, unitAfterName } from "./cell-format";

test.each(examples)("$exact is $written, as on the server", ({ format, exact, written }) => {
  expect(formatCell(exact, { format: format as ColumnFormat })).toBe(written);
});

test("a column with no format is shown as it is", () => {
  expect(formatCell("1200.5", {})).toBe("1200.5");
});

test("another unit follows a name that does not hold it", () => {
  const names = ["weight", "Weight (g)", "mass_g"];
  const after = names.map((name) =>
    unitAfterName({ name, type: "number", unit: { kind: "other", symbol: "g" } }),
  );
  expect(after).toEqual(["g", undefined, undefined]);
});
