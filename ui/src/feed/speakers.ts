import type { Speaker } from "../api/types";

/** One that gave its name up to an operator's agent has "Candela" before it. */
const EXPLAINERS = ["Analyst", "ExplainChange", "CandelaExplainChange"];
const BUILT_IN = [
  ...EXPLAINERS,
  "Candela",
  "CandelaOverview",
  "Chat",
  "Overview",
  "Planner",
  "Source",
  "SQL",
  "TableList",
  "VegaLite",
];

export function isBuiltIn({ name, avatar }: Speaker): boolean {
  return !avatar && BUILT_IN.includes(name);
}

/** Whether what it writes is the finding of an answer. */
export function isExplainer({ name }: Speaker): boolean {
  return EXPLAINERS.includes(name);
}
