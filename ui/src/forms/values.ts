import type { Choice, Field, FieldType, Form, JsonValue, Values } from "../api/types";
import { formatValue } from "../lib/format";

/** Text that is no number is passed on as it is, so that the server can name the rule it breaks. */
export function parseTyped(text: string, type: FieldType): JsonValue {
  if (type === "text" && text !== "") return text;
  if (text.trim() === "") return null;
  if (type !== "integer" && type !== "number") return text;
  const number = Number(text);
  const exact = type === "integer" ? Number.isSafeInteger(number) : Number.isFinite(number);
  return exact ? number : text;
}

export function parseTypedList(text: string, type: FieldType): JsonValue[] {
  return text
    .split(",")
    .map((part) => parseTyped(part.trim(), type))
    .filter((value) => value !== null);
}

export function asList(value: JsonValue): JsonValue[] {
  if (value === null) return [];
  return Array.isArray(value) ? value : [value];
}

/** Compares as text, as a URL does not keep the number 2008 apart from the text "2008". */
export function sameChoice(a: JsonValue, b: JsonValue): boolean {
  return (a === null) === (b === null) && formatValue(a) === formatValue(b);
}

/** Whether the text is the option's whole label or value, in any letter case. */
export function isNamedBy({ label, value }: Choice, text: string): boolean {
  const wanted = text.trim().toLowerCase();
  return label.toLowerCase() === wanted || formatValue(value).toLowerCase() === wanted;
}

/** Options whose label or value holds every word of `search`. Those that it names come first. */
export function searchChoices(options: Choice[], search: string): Choice[] {
  const words = search.toLowerCase().split(/\s+/);
  const matches = options.filter(({ label, value }) => {
    const text = `${label} ${formatValue(value)}`.toLowerCase();
    return words.every((word) => text.includes(word));
  });
  const rank = (option: Choice) => (isNamedBy(option, search) ? 0 : 1);
  return matches.sort((a, b) => rank(a) - rank(b));
}

export function isEmpty(value: JsonValue | undefined): boolean {
  return asList(value ?? null).length === 0;
}

/** The fields that depend on these, directly or through others. */
export function dependentsOf(fields: Field[], names: string[]): string[] {
  const found = new Set<string>();
  const waiting = [...names];
  for (const input of waiting) {
    for (const { name, depends_on } of fields) {
      if (!depends_on.includes(input) || found.has(name)) continue;
      found.add(name);
      waiting.push(name);
    }
  }
  return [...found];
}

/** The server's sentence about a field, with the labels that people see in place of names. */
export function withLabels(sentence: string, fields: Field[]): string {
  return sentence.replace(/(^|for )"([^"]+)"/g, (whole, before: string, quoted: string) => {
    const field = fields.find(({ name }) => name === quoted);
    return field ? before + field.label : whole;
  });
}

export function valuesOf(form: Form | undefined): Values {
  return Object.fromEntries(form?.fields.map(({ name, value }) => [name, value]) ?? []);
}

/**
 * Takes the values of a settled form, except where that would undo a person's work: a field that
 * they changed after `sent` went out, or one they type in that depends on nothing.
 */
export function mergeSettled(fields: Field[], sent: Values, current: Values): Values {
  function valueToKeep({ name, value, options, depends_on }: Field): JsonValue {
    const entered = current[name];
    if (entered === undefined) return value;
    const isTypedIn = options === null && depends_on.length === 0;
    const changedSinceSent = entered !== sent[name];
    return isTypedIn || changedSinceSent ? entered : value;
  }
  return Object.fromEntries(fields.map((field) => [field.name, valueToKeep(field)]));
}
