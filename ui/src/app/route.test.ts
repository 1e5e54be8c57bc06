import { expect, test } from "vitest";
import { parseRoute } from "./route";

test.each([
  ["/data", { page: "home" }],
  ["/data/?x=1", { page: "home" }],
  ["/data/c/new", { page: "chat", id: null }],
  ["/data/c/abc", { page: "chat", id: "abc" }],
  ["/data/d/my%20board?year=2008", { page: "dashboard", id: "my board" }],
  ["/data/api/dashboards/a/spec", null],
  ["/database/c/abc", null],
  ["http://example.com/data/c/abc", null],
])("under a sub-path, %s is %j", (path, route) => {
  const base = "http://localhost/data/";
  expect(parseRoute(new URL(path, base).href, base)).toEqual(route);
});
