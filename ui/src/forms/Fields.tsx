import type { Field, JsonValue, Problem } from "../api/types";
import { Failure } from "../widgets/Notice";
import { FieldView, type Presentation } from "./FieldView";
import type { FormState } from "./form-state";
import { isEmpty, withLabels } from "./values";

interface Props {
  form: FormState;
  /** What the server said of the values last submitted. */
  errors?: Problem["fields"];
  presentation?: Presentation;
}

/** Clearing a text means empty text, where null would mean its default. */
function asEntered(field: Field, value: JsonValue): JsonValue {
  const isFreeText = field.type === "text" && field.shape === "one" && field.options === null;
  const hidesDefault = field.default !== undefined && !field.nullable;
  return value === null && isFreeText && hidesDefault ? "" : value;
}

/** Why a field has nothing to offer, which is no failure. */
function remarkOn(field: Field, { fields, values }: FormState): string | undefined {
  const inputs = fields.filter(({ name }) => field.depends_on.includes(name));
  const labels = (some: Field[]) => some.map(({ label }) => label).join(" and ");
  const missing = inputs.filter(({ name }) => isEmpty(values[name]));
  if (!field.enabled) return missing.length > 0 ? `Choose ${labels(missing)} first.` : undefined;
  if (field.options?.length !== 0) return undefined;
  return `There is nothing to choose${inputs.length > 0 ? ` for this ${labels(inputs)}` : ""}.`;
}

export function Fields({ form, errors, presentation }: Props) {
  return (
    <div class="stack">
      {form.fields.map((field) => {
        const { name } = field;
        const invalid = errors?.[name];
        return (
          <FieldView
            key={name}
            field={field}
            value={form.values[name] ?? null}
            invalid={invalid && withLabels(invalid, form.fields)}
            remark={remarkOn(field, form)}
            lookup={form.lookups[name]}
            presentation={presentation}
            onChange={(value) => form.change(name, asEntered(field, value))}
            onRetry={() => form.retry(name)}
            onStop={form.stop && (() => form.stop?.(name))}
          />
        );
      })}
      <Failure message={form.error} retry={() => form.retry()} />
    </div>
  );
}
