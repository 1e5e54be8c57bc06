import { expect, test } from "vitest";
import { sqlTokens } from "./sql-tokens";

test("keywords inside names, strings and comments are not keywords", () => {
  const tokens = sqlTokens(`select "from", order_2, 'it''s as' -- where\n1.5`);
  expect(tokens.filter(({ kind }) => kind).map(({ kind, text }) => [kind, text])).toEqual([
    ["keyword", "select"],
    ["string", "'it''s as'"],
    ["comment", "-- where"],
    ["number", "1.5"],
  ]);
});

test.each(["SELECT 'unclosed", 'a "b', "/* x", "größe 🐧\r\n"])(
  "no character of %j is lost",
  (sql) => {
    expect(
      sqlTokens(sql)
        .map(({ text }) => text)
        .join(""),
    ).toBe(sql);
  },
);
