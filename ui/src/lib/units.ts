import type { Column, Unit } from "../api/types";

/** A number's exact text, taken apart. It never becomes a JavaScript number, so no digit is lost. */
interface Digits {
  sign: string;
  whole: string;
  fraction: string;
}

/** A cell with its column's unit: `$1,200.50`, `12%` or `1:30:00`. Nothing is rounded. */
export function withUnit(text: string, unit: Unit | undefined): string {
  const match = /^(-?)(\d+)(?:\.(\d+))?$/.exec(text);
  if (!unit || !match) return text;
  const [, sign = "", whole = "", fraction = ""] = match;
  const digits = { sign, whole, fraction };
  switch (unit.kind) {
    case "currency":
      return money(digits, unit.symbol);
    case "percent":
      return `${sign}${whole}${decimals(fraction)}%`;
    case "fraction":
      return hundredths(digits);
    case "duration":
      return clock(digits);
    case "other":
      return text;
  }
}

/** The unit to show after a column's name: one that neither the cells nor the name show. */
export function unitAfterName({ name, unit }: Column): string | undefined {
  if (unit?.kind !== "other") return undefined;
  const spaced = (text: string) => ` ${text.replace(/[_()[\]]/g, " ").trim()} `;
  return spaced(name).includes(spaced(unit.symbol)) ? undefined : unit.symbol;
}

function decimals(fraction: string): string {
  const needed = fraction.replace(/0+$/, "");
  return needed ? `.${needed}` : "";
}

function money({ sign, whole, fraction }: Digits, symbol: string): string {
  const cents = fraction ? `.${fraction.padEnd(2, "0")}` : "";
  const amount = `${BigInt(whole).toLocaleString("en-US")}${cents}`;
  const isWord = /\p{L}\.?$/u.test(symbol);
  return isWord ? `${sign}${amount} ${symbol}` : `${sign}${symbol}${amount}`;
}

function hundredths({ sign, whole, fraction }: Digits): string {
  const padded = fraction.padEnd(2, "0");
  return `${sign}${BigInt(whole + padded.slice(0, 2))}${decimals(padded.slice(2))}%`;
}

function clock({ sign, whole, fraction }: Digits): string {
  const seconds = BigInt(whole);
  const twoDigits = (part: bigint) => String(part % 60n).padStart(2, "0");
  const time = `${seconds / 3600n}:${twoDigits(seconds / 60n)}:${twoDigits(seconds)}`;
  return `${sign}${time}${decimals(fraction)}`;
}
