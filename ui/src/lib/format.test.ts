import { expect, test } from "vitest";
import { formatBytes, formatShare } from "./format";

test("a share is 0% or 100% only when it is exactly that", () => {
  const shares = [0, 1, 320, 9999, 10_000].map((part) => formatShare(part, 10_000));
  expect(shares).toEqual(["0%", "<0.1%", "3.2%", ">99.9%", "100%"]);
});

test("sizes take the largest unit that fits", () => {
  expect([0, 1023, 1024, 2 ** 31].map(formatBytes)).toEqual([
    "0 bytes",
    "1023 bytes",
    "1 KB",
    "2 GB",
  ]);
});
