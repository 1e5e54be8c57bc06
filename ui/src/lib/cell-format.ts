// Writes cells as engine/src/data/formats does. One table of examples tests both.

import type { Column, ColumnFormat, Grain } from "../api/types";
import {
  type Digits,
  decimalsOf,
  fractionOf,
  parseDigits,
  rounded,
  shifted,
  wholeOf,
} from "./digits";

/** A double's later digits are noise. */
const TRUSTED_DIGITS = 15;
/** A number that would be rounded to 0 keeps so many digits. */
const DIGITS_OF_SMALL = 2;
/** A number with more zeros after the point is written with a power of ten. */
const MOST_LEADING_ZEROS = 6;
const MOST_WHOLE_DIGITS_OF_FLOAT = 18;
const COMPACT_DIGITS = 3;
const SCIENTIFIC_DECIMALS = 2;
const COMPACT_ENDINGS = ["", "K", "M", "B", "T"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const ISO_8601 = /^(\d{4})-(\d\d)-(\d\d)(?:T(\d\d:\d\d)(:\d\d)(\.\d+)?(Z)?)?$/;

/** A cell's exact text in its column's format: `$1,200.50`, `12.5%` or `Jan 2017`. */
export function formatCell(text: string, column: Pick<Column, "format"> | undefined): string {
  const format = column?.format;
  if (!format) return text;
  return (
    (format.style === "date" ? writeDate(text, format.grain) : writeNumber(text, format)) ?? text
  );
}

/** The unit to show after a column's name: one that neither the cells nor the name show. */
export function unitAfterName({ name, unit }: Column): string | undefined {
  if (unit?.kind !== "other") return undefined;
  const spaced = (text: string) => ` ${text.replace(/[_()[\]]/g, " ").trim()} `;
  return spaced(name).includes(spaced(unit.symbol)) ? undefined : unit.symbol;
}

function writeDate(exact: string, grain: Grain | undefined): string | undefined {
  const match = ISO_8601.exec(exact);
  if (!match) return undefined;
  const [, year, month, dayOfMonth, minute, second, fraction = "", utc] = match;
  const day = `${year}-${month}-${dayOfMonth}`;
  const zone = utc ? " UTC" : "";
  if (grain === "year") return year;
  if (grain === "quarter") return `Q${Math.ceil(Number(month) / 3)} ${year}`;
  if (grain === "month") return `${MONTHS[Number(month) - 1]} ${year}`;
  if (grain === "day" || minute === undefined) return day;
  if (grain === "minute") return `${day} ${minute}${zone}`;
  if (grain === "second") return `${day} ${minute}${second}${zone}`;
  const time = `${minute}${second}${fraction}`;
  return time === "00:00:00" ? day : `${day} ${time}${zone}`;
}

function writeNumber(exact: string, format: ColumnFormat): string | undefined {
  const { style, symbol = "" } = format;
  const stored = parseDigits(exact);
  if (!stored || (style === "plain" && format.decimals === undefined)) return undefined;
  const number = style === "fraction" ? shifted(stored, 2) : stored;
  const isHugeFloat = /e/i.test(exact) && number.point > MOST_WHOLE_DIGITS_OF_FLOAT;
  const digits =
    isHugeFloat && style !== "scientific" ? scientific(number) : unsigned(number, format);
  const sign = number.negative ? "-" : "";
  if (style === "percent" || style === "fraction") return `${sign}${digits}%`;
  if (style !== "currency") return `${sign}${digits}`;
  const isWord = /\p{L}\.*$/u.test(symbol);
  return isWord ? `${sign}${digits} ${symbol}` : `${sign}${symbol}${digits}`;
}

function unsigned(number: Digits, { style, decimals, compact }: ColumnFormat): string {
  if (style === "scientific") return scientific(number, decimals);
  if (style === "duration") return clock(number, decimals);
  if (style === "plain") return fixed(number, decimals, false);
  return compact ? compacted(number, decimals) : fixed(number, decimals, true);
}

/** The number rounded, and the decimals to write. What is not 0 is never written as 0. */
function settled(number: Digits, wanted: number | undefined): [Digits, number] {
  if (wanted === undefined) {
    const trusted = rounded(number, Math.max(0, TRUSTED_DIGITS - number.point));
    return [trusted, decimalsOf(trusted)];
  }
  const shown = rounded(number, wanted);
  if (shown.digits !== "" || number.digits === "") return [shown, wanted];
  const small = rounded(number, DIGITS_OF_SMALL - number.point);
  return [small, decimalsOf(small)];
}

function fixed(number: Digits, wanted: number | undefined, isGrouped: boolean): string {
  const [shown, decimals] = settled(number, wanted);
  if (shown.point < -MOST_LEADING_ZEROS && decimals !== wanted) return scientific(shown);
  const whole = isGrouped ? BigInt(wholeOf(shown)).toLocaleString("en-US") : wholeOf(shown);
  return `${whole}${fractionOf(shown, decimals)}`;
}

function scientific(number: Digits, wanted?: number): string {
  if (number.digits === "") return "0";
  const shown = rounded(number, (wanted ?? SCIENTIFIC_DECIMALS) + 1 - number.point);
  const exponent = shown.point - 1;
  const mantissa = shifted(shown, -exponent);
  return `${wholeOf(mantissa)}${fractionOf(mantissa, wanted ?? decimalsOf(mantissa))}e${exponent}`;
}

function compacted(number: Digits, wanted: number | undefined, thousands = 0): string {
  const shown = rounded(number, wanted ?? COMPACT_DIGITS - Math.min(number.point, COMPACT_DIGITS));
  if (shown.point > 3 && thousands + 1 < COMPACT_ENDINGS.length) {
    return compacted(shifted(number, -3), wanted, thousands + 1);
  }
  return `${fixed(wanted === undefined ? shown : number, wanted, true)}${COMPACT_ENDINGS[thousands]}`;
}

function clock(number: Digits, wanted: number | undefined): string {
  const [shown, decimals] = settled(number, wanted);
  const seconds = BigInt(wholeOf(shown));
  const twoDigits = (part: bigint) => String(part % 60n).padStart(2, "0");
  const time = `${seconds / 3600n}:${twoDigits(seconds / 60n)}:${twoDigits(seconds)}`;
  return `${time}${fractionOf(shown, decimals)}`;
}
