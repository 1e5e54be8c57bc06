import type { Problem } from "../api/types";
import { Failure } from "../widgets/Notice";
import { FieldView, type Presentation } from "./FieldView";
import type { FormState } from "./use-form";

interface Props {
  form: FormState;
  /** What the server said of the values last submitted. */
  errors?: Problem["fields"];
  presentation?: Presentation;
}

export function Fields({ form, errors, presentation }: Props) {
  return (
    <div class="stack" aria-busy={form.settling}>
      {form.fields.map((field) => (
        <FieldView
          key={field.name}
          field={field}
          value={form.values[field.name] ?? null}
          invalid={errors?.[field.name]}
          presentation={presentation}
          onChange={(value) => form.change(field.name, value)}
          onRetry={form.retry}
        />
      ))}
      <Failure message={form.error} retry={form.retry} />
    </div>
  );
}
