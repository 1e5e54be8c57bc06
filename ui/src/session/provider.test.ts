import { expect, test } from "vitest";
import { providerPath } from "./provider";

test.each([
  ["/data", ""],
  ["/data/", ""],
  ["/data/c/abc", "c/abc"],
  ["/data/d/my%20board?island=%5B%22Dream%22%5D&a=1", "d/my%20board?island=%5B%22Dream%22%5D&a=1"],
])("signing in from %s comes back to %j", (path, next) => {
  const base = "http://localhost/data/";
  const start = new URL(providerPath(new URL(path, base).href, base), base);
  expect(start.pathname).toBe("/data/auth/start");
  expect([...start.searchParams]).toEqual([["next", next]]);
});
