import { expect, test } from "vitest";
import { isHiddenInFolder, nameInUrl, refusal, uploadName } from "./files";

const rules = { accept: [".csv", ".gz"], upload_limit: 1024 };
const picked = (path: string) => ({ file: new File([], path.split("/").at(-1) ?? ""), path });

test.each([
  ["DATA.CSV", 1024, null],
  ["data.csv.gz", 1, null],
  ["data.csv", 1536, "It is 1.5 KB, and the limit is 1 KB."],
  ["photo.png", 1, "This kind of file cannot be read. Use .csv, .gz."],
])("%s of %i bytes: %s", (name, size, reason) => {
  expect(refusal({ name, size }, rules)).toBe(reason);
});

test("files of one name keep their folders", () => {
  const all = ["2023/sales.csv", "2024/sales.csv", "2024/costs.csv"].map(picked);
  expect(all.map((file) => uploadName(file, all))).toEqual([
    "2023_sales.csv",
    "2024_sales.csv",
    "costs.csv",
  ]);
});

test("hidden files are skipped only when they come with a folder", () => {
  expect(
    ["a/.DS_Store", "a/.git/x.csv", "a/x.csv", ".x.csv"].map(picked).map(isHiddenInFolder),
  ).toEqual([true, true, false, false]);
});

test.each([
  ["https://example.org/a/my%20towns.csv?key=secret", "my towns.csv"],
  ["https://example.org/export/", "export"],
  ["https://example.org", "example.org"],
])("the file at %s is called %s", (url, name) => {
  expect(nameInUrl(url)).toBe(name);
});
