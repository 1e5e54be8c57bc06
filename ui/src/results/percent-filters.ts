// A share is stored as 0.2 and shown as 20%. The server reads a bare number as stored, and a person as shown.

import type { PageQuery } from "../api/paging";
import type { Column } from "../api/types";

type Filters = PageQuery["filters"];

const SIGNS_AND_NUMBERS = /^[\s<>=!≤≥≠+\-−\d.,]+$/;
const END_OF_NUMBER = /\d\.?(?=\s*(\.\.|$))/g;

export function isShare(column: Column | undefined): boolean {
  return column?.format?.style === "fraction";
}

/** The filters, with a `%` after each bare number in a column of shares. */
export function withPercentSigns(filters: Filters, columns: Column[]): Filters {
  const entries = Object.entries(filters).map(([index, text]) => {
    const needsSigns = isShare(columns[Number(index)]) && SIGNS_AND_NUMBERS.test(text);
    return [index, needsSigns ? text.replace(END_OF_NUMBER, "$&%") : text];
  });
  return Object.fromEntries(entries);
}
