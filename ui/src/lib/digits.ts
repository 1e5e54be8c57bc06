// A number's exact text, taken apart. It never becomes a JavaScript number, so no digit is lost.

/** No double has a larger exponent. */
const LARGEST_EXPONENT = 400;

/** The number `0.digits` times ten to the power of `point`. `digits` has no 0 at either end. */
export interface Digits {
  negative: boolean;
  digits: string;
  point: number;
}

const ZERO: Digits = { negative: false, digits: "", point: 0 };

export function parseDigits(text: string): Digits | undefined {
  const match = /^(-?)(\d+)(?:\.(\d*))?(?:e([-+]?\d+))?$/i.exec(text);
  if (!match) return undefined;
  const [, sign, whole = "", fraction = "", exponent = "0"] = match;
  if (Math.abs(Number(exponent)) > LARGEST_EXPONENT) return undefined;
  return tidied(sign === "-", whole + fraction, whole.length + Number(exponent));
}

function tidied(negative: boolean, digits: string, point: number): Digits {
  const significant = digits.replace(/^0+/, "");
  if (significant === "") return ZERO;
  const leadingZeros = digits.length - significant.length;
  return { negative, digits: significant.replace(/0+$/, ""), point: point - leadingZeros };
}

/** The digits that it has after the point. */
export function decimalsOf({ digits, point }: Digits): number {
  return Math.max(0, digits.length - point);
}

/** Times ten to the power of `places`. */
export function shifted({ negative, digits, point }: Digits, places: number): Digits {
  return tidied(negative, digits, point + places);
}

/** Halves go away from zero. */
export function rounded(number: Digits, decimals: number): Digits {
  const keptCount = number.point + decimals;
  if (keptCount < 0) return ZERO;
  const firstDropped = number.digits[keptCount];
  if (firstDropped === undefined) return number;
  const kept = BigInt(number.digits.slice(0, keptCount)) + (firstDropped >= "5" ? 1n : 0n);
  return tidied(number.negative, String(kept), String(kept).length - decimals);
}

export function wholeOf(number: Digits): string {
  return number.point <= 0 ? "0" : digitsBetween(number, 0, number.point);
}

/** The point and so many digits, or nothing. */
export function fractionOf(number: Digits, decimals: number): string {
  return decimals <= 0 ? "" : `.${digitsBetween(number, number.point, number.point + decimals)}`;
}

function digitsBetween({ digits }: Digits, start: number, end: number): string {
  return Array.from({ length: end - start }, (_, place) => digits[start + place] ?? "0").join("");
}
