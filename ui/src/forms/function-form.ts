import { batch, signal } from "@preact/signals";
import { toProblem } from "../api/http";
import type { Field, Form, JsonValue, Problem, Values } from "../api/types";
import type { FormState, LookupState } from "./form-state";
import { dependentsOf, isEmpty, valuesOf } from "./values";

/** Settles the form for these values, and looks up only the named fields. */
type Settle = (values: Values, lookUp: string[], signal: AbortSignal) => Promise<Form>;

/** So that each letter of a word does not start a lookup. */
const TYPING_MS = 300;

/**
 * A function's form. It outlives its view, so that folding it away loses nothing. Each field's
 * options are looked up apart, so that a slow one holds up only the fields that depend on it.
 */
export class FunctionForm {
  /** What was wrong with the values last submitted, less what has been changed since. */
  readonly problem = signal<Problem | null>(null);
  private readonly fields = signal<Field[] | null>(null);
  private readonly values = signal<Values>({});
  private readonly lookups = signal<Record<string, LookupState | undefined>>({});
  private readonly error = signal<string | undefined>(undefined);
  private readonly touched = new Set<string>();
  private readonly requests = new Map<string, AbortController>();
  private readonly settle: Settle;
  private isInView = false;
  private opening: AbortController | null = null;
  private typing: ReturnType<typeof setTimeout> | undefined;

  constructor(settle: Settle) {
    this.settle = settle;
  }

  get state(): FormState {
    return {
      fields: this.fields.value ?? [],
      values: this.shownValues(),
      lookups: this.lookups.value,
      error: this.error.value,
      change: (name, value) => this.change(name, value),
      retry: (name) => (name === undefined ? void this.open() : this.lookUpAgain([name])),
      stop: (name) => this.stop(name),
    };
  }

  get isOpening(): boolean {
    return this.fields.value === null && this.error.value === undefined;
  }

  /** A field that may stay empty, and is, need not be waited for. */
  get isReady(): boolean {
    const values = this.shownValues();
    const isAwaited = ({ name, required }: Field) =>
      this.lookups.value[name] === "loading" && (required || !isEmpty(values[name]));
    return this.fields.value?.some(isAwaited) === false;
  }

  async open(): Promise<void> {
    this.isInView = true;
    if (this.fields.peek()) return this.startLookups();
    this.opening = new AbortController();
    const { signal } = this.opening;
    this.error.value = undefined;
    try {
      const form = await this.settle({}, [], signal);
      batch(() => {
        this.fields.value = form.fields;
        this.values.value = valuesOf(form);
        this.lookUpAgain(form.fields.filter(({ pending }) => pending).map(({ name }) => name));
      });
    } catch (error) {
      if (!signal.aborted) this.error.value = toProblem(error).error;
    }
  }

  /** A browser has few connections, so lookups wait while nobody sees them. */
  close(): void {
    this.isInView = false;
    this.opening?.abort();
    for (const name of [...this.requests.keys()]) this.abort(name);
  }

  /** Looks up all options again, as after their cache was cleared. */
  refresh(): void {
    this.lookUpAgain(Object.keys(this.lookups.peek()));
  }

  /** What the form shows. An empty field is left out, unless its default would take its place. */
  toArguments(): Values {
    const values = this.shownValues();
    const given: Values = {};
    for (const { name, enabled, nullable, default: fallback } of this.fields.value ?? []) {
      const value = values[name] ?? null;
      const overridesDefault = fallback !== undefined && (value !== null || nullable);
      if (enabled && (overridesDefault || !isEmpty(value))) given[name] = value;
    }
    return given;
  }

  private shownValues(): Values {
    const shown: Values = {};
    for (const field of this.fields.value ?? []) {
      const isUnknown = field.error !== null || this.lookups.value[field.name] === "stopped";
      const value = field.enabled ? this.values.value[field.name] : field.default;
      shown[field.name] = isUnknown ? null : (value ?? null);
    }
    return shown;
  }

  private change(name: string, value: JsonValue): void {
    const fields = this.fields.peek() ?? [];
    const dependents = dependentsOf(fields, [name]);
    const isTyped = fields.some((field) => field.name === name && field.options === null);
    this.touched.add(name);
    batch(() => {
      this.values.value = { ...this.values.peek(), [name]: value };
      this.forgetProblems([name]);
      this.lookUpAgain(dependents, isTyped ? TYPING_MS : 0);
    });
  }

  private forgetProblems(names: string[]): void {
    const problem = this.problem.peek();
    if (!problem) return;
    const left = Object.entries(problem.fields).filter(([name]) => !names.includes(name));
    this.problem.value = left.length > 0 ? { ...problem, fields: Object.fromEntries(left) } : null;
  }

  private lookUpAgain(names: string[], delay = 0): void {
    if (names.length === 0) return;
    const all = [...names, ...dependentsOf(this.fields.peek() ?? [], names)];
    this.forgetProblems(all);
    this.mark(all, "loading");
    clearTimeout(this.typing);
    this.typing = setTimeout(() => this.startLookups(), delay);
  }

  private stop(name: string): void {
    const dependents = dependentsOf(this.fields.peek() ?? [], [name]);
    this.mark([name, ...dependents], "stopped");
  }

  private mark(names: string[], state: LookupState | undefined): void {
    for (const name of names) this.abort(name);
    const changed = Object.fromEntries(names.map((name) => [name, state]));
    this.lookups.value = { ...this.lookups.peek(), ...changed };
  }

  private abort(name: string): void {
    this.requests.get(name)?.abort();
    this.requests.delete(name);
  }

  private startLookups(): void {
    if (!this.isInView) return;
    const isLoading = (name: string) => this.lookups.peek()[name] === "loading";
    for (const field of this.fields.peek() ?? []) {
      const isDue = isLoading(field.name) && !field.depends_on.some(isLoading);
      if (isDue && !this.requests.has(field.name)) void this.lookUp(field);
    }
  }

  private async lookUp(field: Field): Promise<void> {
    const { name } = field;
    const request = new AbortController();
    this.requests.set(name, request);
    const before = this.values.peek()[name] ?? null;
    const sent = { ...this.shownValues(), [name]: before };
    // A null that nobody chose must not override a default that the lookup gives.
    const chosen = Object.entries(sent).filter(
      ([other, value]) => value !== null || this.touched.has(other),
    );
    let settled: Field;
    try {
      const form = await this.settle(Object.fromEntries(chosen), [name], request.signal);
      settled = form.fields.find((other) => other.name === name) ?? field;
    } catch (error) {
      settled = { ...field, value: before, options: null, error: toProblem(error).error };
    }
    if (request.signal.aborted) return;
    batch(() => {
      this.fields.value = (this.fields.peek() ?? []).map((old) =>
        old.name === name ? settled : old,
      );
      const isUnchanged = (this.values.peek()[name] ?? null) === before;
      if (isUnchanged) this.values.value = { ...this.values.peek(), [name]: settled.value };
      this.mark([name], undefined);
    });
    this.startLookups();
  }
}
