import { expect, test } from "vitest";
import { freshnessInWords } from "./freshness";

const at = "2024-03-15T12:00:00Z";
const minutesLater = (minutes: number) => Date.parse(at) + minutes * 60_000;

test("an age is given in its largest whole unit", () => {
  expect(freshnessInWords({ at, basis: "read" }, minutesLater(59))).toBe("Read 59 min. ago");
  expect(freshnessInWords({ at, basis: "copied" }, minutesLater(4000))).toBe(
    "Copy from 2 days ago",
  );
});

test("a server whose clock is ahead gives no time in the future", () => {
  expect(freshnessInWords({ at, basis: "read" }, minutesLater(-3))).toBe("Read just now");
});

test("old data goes by its date", () => {
  expect(freshnessInWords({ at, basis: "file_changed" }, minutesLater(100_000))).toMatch(
    /^File changed Mar 1[56], 2024$/,
  );
});
