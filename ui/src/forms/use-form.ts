import { useState } from "preact/hooks";
import type { Form, Values } from "../api/types";
import { useLoad } from "../lib/use-load";
import type { FormState } from "./form-state";
import { dependentsOf, mergeSettled, valuesOf } from "./values";

interface Options {
  initial: Form;
  settle: (values: Values, signal: AbortSignal) => Promise<Form>;
}

export interface SettledForm extends FormState {
  /** Why the values last settled cannot be submitted. */
  problem: string | null;
}

/** A form that the server settles whole after every change, as its check may look at any field. */
export function useForm({ initial, settle }: Options): SettledForm {
  const [values, setValues] = useState(() => valuesOf(initial));
  const [round, setRound] = useState(0);
  const [outdated, setOutdated] = useState<string[]>([]);
  const settled = useLoad(round === 0 ? null : String(round), async (signal) => {
    const form = await settle(values, signal);
    if (signal.aborted) return form;
    setValues((current) => mergeSettled(form.fields, values, current));
    setOutdated([]);
    return form;
  });
  const { fields, problem } = settled.data ?? initial;
  const lookup = settled.loading ? "loading" : "stopped";

  function settleAgain(names: string[]) {
    setOutdated((earlier) => [...earlier, ...names]);
    setRound((count) => count + 1);
  }

  return {
    fields,
    values,
    problem,
    lookups: Object.fromEntries(outdated.map((name) => [name, lookup])),
    error: settled.error,
    change(name, value) {
      setValues((current) => ({ ...current, [name]: value }));
      settleAgain(dependentsOf(fields, [name]));
    },
    retry: (name) => settleAgain(name === undefined ? [] : [name]),
  };
}
