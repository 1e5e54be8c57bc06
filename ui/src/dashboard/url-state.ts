// A visitor's filters live in the page's URL, one parameter each, so that a link shares them.
import type { JsonValue, Values } from "../api/types";

function decodeValue(text: string): JsonValue {
  try {
    const value = JSON.parse(text);
    // Parsing would round a long code such as an account number.
    return /^-?\d+$/.test(text) && !Number.isSafeInteger(value) ? text : value;
  } catch {
    return text;
  }
}

function encodeValue(value: JsonValue): string {
  return typeof value === "string" && decodeValue(value) === value ? value : JSON.stringify(value);
}

export function stateFromSearch(search: string): Values {
  return Object.fromEntries(
    Array.from(new URLSearchParams(search), ([key, text]) => [key, decodeValue(text)]),
  );
}

/** With its leading `?`, or empty. */
export function searchFromState(state: Values): string {
  const search = new URLSearchParams(
    Object.entries(state).map(([key, value]) => [key, encodeValue(value)]),
  );
  return search.size > 0 ? `?${search}` : "";
}
