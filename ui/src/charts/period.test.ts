import { expect, test } from "vitest";
import { periodWords, timeOf } from "./period";

function words(...days: string[]) {
  const times = days.map((day) => new Date(day).getTime());
  return periodWords(times.at(-1) ?? 0, times);
}

test("a period is named by the step of its series", () => {
  expect(words("2023-01-01", "2024-01-01")).toBe("2024");
  expect(words("2024-01-01", "2024-07-01")).toBe("Q3 2024");
  expect(words("2024-08-01", "2024-10-01")).toBe("October 2024");
  expect(words("2024-09-02", "2024-09-09")).toBe("the week of 2024-09-09");
  expect(words("2024-09-01", "2024-09-02")).toBe("2024-09-02");
});

test("the first period and a time of day have no name", () => {
  expect(words("2024-09-01", "2024-08-01")).toBeUndefined();
  expect(words("2024-09-01T10:00Z", "2024-09-01T11:00Z")).toBeUndefined();
});

test("a year is the time at which it starts", () => {
  expect(timeOf(2008, true)).toBe(Date.UTC(2008, 0));
  expect(timeOf(null, false)).toBeUndefined();
});
