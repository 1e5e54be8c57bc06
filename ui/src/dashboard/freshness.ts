import type { Freshness, FreshnessBasis } from "../api/types";

const VERBS: Record<FreshnessBasis, string> = {
  read: "Read",
  file_changed: "File changed",
  copied: "Copy from",
};
const MINUTE_MS = 60_000;
const UNITS = [
  ["day", 24 * 60 * MINUTE_MS],
  ["hour", 60 * MINUTE_MS],
  ["minute", MINUTE_MS],
] as const;
const MOST_DAYS_COUNTED = 30;
const RELATIVE = new Intl.RelativeTimeFormat("en", { numeric: "always", style: "short" });
const DATE = new Intl.DateTimeFormat("en", { dateStyle: "medium" });

/** "Read 5 min. ago", "File changed Mar 3, 2024". */
export function freshnessInWords({ at, basis }: Freshness, now: number): string {
  const verb = VERBS[basis] ?? VERBS.read;
  const age = now - Date.parse(at);
  if (age > MOST_DAYS_COUNTED * UNITS[0][1]) return `${verb} ${DATE.format(new Date(at))}`;
  const found = UNITS.find(([, length]) => age >= length);
  if (!found) return `${verb} just now`;
  const [unit, length] = found;
  return `${verb} ${RELATIVE.format(-Math.floor(age / length), unit)}`;
}
