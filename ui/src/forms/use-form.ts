import { useState } from "preact/hooks";
import type { Field, Form, JsonValue, Values } from "../api/types";
import { useLoad } from "../lib/use-load";
import { mergeSettled, valuesOf } from "./values";

interface Options {
  /** Without it, the form is fetched when it opens. */
  initial?: Form;
  settle: (values: Values, signal: AbortSignal) => Promise<Form>;
  settleOn: "every change" | "dependencies";
}

export interface FormState {
  fields: Field[];
  values: Values;
  /** Why the values last settled cannot be submitted. */
  problem: string | null;
  settling: boolean;
  error: string | undefined;
  change(name: string, value: JsonValue): void;
  retry(): void;
}

/** A form whose options, bounds and values the server settles as its fields change. */
export function useForm({ initial, settle, settleOn }: Options): FormState {
  const [values, setValues] = useState(() => valuesOf(initial));
  const [round, setRound] = useState(0);
  const settled = useLoad(initial && round === 0 ? null : String(round), async (signal) => {
    const form = await settle(values, signal);
    if (!signal.aborted) setValues((current) => mergeSettled(form.fields, values, current));
    return form;
  });
  const form = settled.data ?? initial;
  const fields = form?.fields ?? [];
  const nextRound = () => setRound((count) => count + 1);

  return {
    fields,
    values,
    problem: form?.problem ?? null,
    settling: settled.loading,
    error: settled.error,
    change(name, value) {
      setValues((current) => ({ ...current, [name]: value }));
      const hasDependents = fields.some(({ depends_on }) => depends_on.includes(name));
      if (hasDependents || settleOn === "every change") nextRound();
    },
    retry: nextRound,
  };
}
