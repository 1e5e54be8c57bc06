// A filter's choice has two parts: the values or range, and what to do with rows that have no value.
import type { JsonValue } from "../api/types";
import { isObject } from "../lib/json";

export type Missing = "include" | "exclude" | "only";

export interface FilterChoice {
  chosen: JsonValue;
  missing: Missing;
}

export const PERIODS = [
  "today",
  "yesterday",
  "last 7 days",
  "last 30 days",
  "last 90 days",
  "last 12 months",
  "this week",
  "this month",
  "this quarter",
  "this year",
  "last week",
  "last month",
  "last quarter",
  "last year",
  "month to date",
  "year to date",
];

/** Unless it is told otherwise, a filter that has a choice leaves missing values out. */
function usualMissing(chosen: JsonValue): Missing {
  return chosen === null || (Array.isArray(chosen) && chosen.length === 0) ? "include" : "exclude";
}

export function readChoice(value: JsonValue): FilterChoice {
  if (!isObject(value)) return { chosen: value, missing: usualMissing(value) };
  const chosen = value.range ?? value.values ?? null;
  const { missing } = value;
  const isKnown = missing === "include" || missing === "exclude" || missing === "only";
  return { chosen, missing: isKnown ? missing : usualMissing(chosen) };
}

/** The shortest form, which keeps the URL plain. */
export function writeChoice({ chosen, missing }: FilterChoice, isRange: boolean): JsonValue {
  if (missing === usualMissing(chosen)) return chosen;
  if (missing === "only" || usualMissing(chosen) === "include") return { missing };
  return { [isRange ? "range" : "values"]: chosen, missing };
}

/** What was asked for missing values outlasts a change of the range. What was only usual does not. */
export function withChosen(before: FilterChoice, chosen: JsonValue): FilterChoice {
  const wasAskedFor = before.missing !== "only" && before.missing !== usualMissing(before.chosen);
  return { chosen, missing: wasAskedFor ? before.missing : usualMissing(chosen) };
}
