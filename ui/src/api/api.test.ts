import { expect, test } from "vitest";
import { ApiError, apiUrl } from "./http";
import { firstPage, pageParameters, toggleSort } from "./paging";

test("a name cannot change the path of its URL", () => {
  expect(apiUrl(["tables", "a/b?c"], { x: "1&2", y: undefined })).toBe(
    "api/tables/a%2Fb%3Fc?x=1%262",
  );
});

test("sorting cycles, and returns to the first page", () => {
  const ascending = toggleSort({ ...firstPage(10), offset: 30 }, 0);
  const descending = toggleSort(ascending, 0);
  expect(pageParameters(ascending)).toEqual({ offset: 0, limit: 10, sort: 0 });
  expect(pageParameters(descending)).toEqual({ offset: 0, limit: 10, sort: 0, descending: true });
  expect(toggleSort(descending, 0).sort).toBeUndefined();
  expect(toggleSort(descending, 1).sort).toEqual({ column: 1, descending: false });
});

test("blank filters are not sent", () => {
  expect(pageParameters({ offset: 0, filters: { 0: " ", 2: ">5" } }).filters).toBe('{"2":">5"}');
  expect(pageParameters({ offset: 0, filters: { 0: "" } }).filters).toBeUndefined();
});

test("an error keeps the server's problem, or names the status of a proxy's page", () => {
  expect(new ApiError(422, '{"error":"No such column","line":2}').problem).toEqual({
    error: "No such column",
    fields: {},
    line: 2,
    column: null,
  });
  expect(new ApiError(502, "<h1>Bad Gateway</h1>").message).toBe(
    "The server answered with status 502.",
  );
});
