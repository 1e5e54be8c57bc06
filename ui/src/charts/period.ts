/** The periods of a time series, in words that a question can use. */

const MONTH = new Intl.DateTimeFormat("en", { month: "long", year: "numeric", timeZone: "UTC" });
const DAY_MS = 86_400_000;

function startsMonth(date: Date): boolean {
  return date.getUTCDate() === 1 && date.getTime() % DAY_MS === 0;
}

function isoDay(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}

/**
 * Names the period that starts at `time`, going by all the times of its series.
 * The first period has none before it to be compared with, so it has no name. Nor has a time of day.
 */
export function periodWords(time: number, allTimes: number[]): string | undefined {
  const dates = allTimes.map((other) => new Date(other));
  const date = new Date(time);
  if (!allTimes.some((other) => other < time)) return undefined;
  if (allTimes.some((other) => other % DAY_MS !== 0)) return undefined;
  if (dates.every(startsMonth)) {
    if (dates.every((other) => other.getUTCMonth() === 0)) return String(date.getUTCFullYear());
    if (dates.every((other) => other.getUTCMonth() % 3 === 0)) {
      return `Q${date.getUTCMonth() / 3 + 1} ${date.getUTCFullYear()}`;
    }
    return MONTH.format(date);
  }
  const isWeekly = dates.every((other) => other.getUTCDay() === 1);
  return isWeekly ? `the week of ${isoDay(time)}` : isoDay(time);
}

/** A cell of a date or year column as a time. Vega gives dates as numbers or as dates. */
export function timeOf(cell: unknown, holdsYears: boolean): number | undefined {
  if (holdsYears) return typeof cell === "number" ? Date.UTC(cell, 0) : undefined;
  const isTime = typeof cell === "string" || typeof cell === "number" || cell instanceof Date;
  const time = isTime ? new Date(cell).getTime() : Number.NaN;
  return Number.isNaN(time) ? undefined : time;
}
