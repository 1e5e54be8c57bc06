import { rm } from "node:fs/promises";
import { expectRows } from "../support/locators";
import { expect, test } from "../support/test";

const SALES = "shop,price\nnorth,2\n";
const SPEC = `sources:
  books:
    type: file
    tables:
      sales: sales.csv
layouts:
  - views:
      - type: table
        columns: [shop]
        transforms:
          - type: sql
            query: SELECT * FROM sales
`;

const MISTAKES = [
  { what: "file", right: "sales.csv", wrong: "sails.csv", line: 5 },
  { what: "column", right: "[shop]", wrong: "[shpo]", line: 9 },
  { what: "SQL table", right: "FROM sales", wrong: "FROM sails", line: 12 },
];

for (const { what, right, wrong, line } of MISTAKES) {
  test(`a misspelt ${what} gets its line, and the good version stays`, async ({
    page,
    serve,
    write,
  }) => {
    await write("sales.csv", SALES);
    await serve([await write("board.yaml", SPEC), "--watch"]);
    await write("board.yaml", SPEC.replace(right, wrong));
    await expect(page.getByRole("alert")).toContainText(`board.yaml:${line}:`);
    await expectRows(page, [["north"]]);
  });
}

test("a missing file is taken once it is created", async ({ page, serve, write }) => {
  await write("sales.csv", SALES);
  await serve([await write("board.yaml", SPEC), "--watch"]);
  await write("board.yaml", SPEC.replace("sales.csv", "later.csv"));
  await expect(page.getByRole("alert")).toContainText("later.csv");
  await write("later.csv", SALES.replace("north", "south"));
  await expectRows(page, [["south"]]);
  await expect(page.getByRole("alert")).toHaveCount(0);
});

test("an emptied or deleted spec says so until it is back", async ({ page, serve, write }) => {
  await write("sales.csv", SALES);
  const path = await write("board.yaml", SPEC);
  await serve([path, "--watch"]);
  await write("board.yaml", "");
  await expect(page.getByRole("alert")).toContainText("board.yaml is empty");
  await rm(path);
  await expect(page.getByRole("alert")).toContainText("board.yaml is missing");
  await expectRows(page, [["north"]]);
  await write("board.yaml", SPEC);
  await expect(page.getByRole("alert")).toHaveCount(0);
});
