import type { Field, JsonValue, Values } from "../api/types";

export type LookupState = "loading" | "stopped";

/** What `Fields` shows, whoever keeps it. */
export interface FormState {
  fields: Field[];
  values: Values;
  /** By field, where its options are not there. */
  lookups: Record<string, LookupState | undefined>;
  /** Why the form could not be loaded. */
  error: string | undefined;
  change(name: string, value: JsonValue): void;
  /** Looks up a field's options again, or loads the whole form again. */
  retry(name?: string): void;
  stop?(name: string): void;
}
