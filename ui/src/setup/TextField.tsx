import type { ComponentChildren } from "preact";
import { useId } from "preact/hooks";

interface Props {
  label: string;
  value: string | null;
  onInput: (value: string) => void;
  /** Called when the person leaves the field after changing it. */
  onCommit?: () => void;
  placeholder?: string;
  hint?: ComponentChildren;
  secret?: boolean;
  required?: boolean;
  /** A flag or a variable has set it. */
  fixed?: boolean;
  autofocus?: boolean;
}

const FIXED_HINT = "Fixed by a flag or a variable of the server.";

export function TextField(props: Props) {
  const id = useId();
  const hint = props.fixed ? FIXED_HINT : props.hint;
  return (
    <div class="field">
      <label for={id}>{props.label}</label>
      <input
        id={id}
        {...(props.secret ? { type: "password" } : { type: "text" })}
        autocomplete={props.secret ? "new-password" : "off"}
        autocapitalize="off"
        spellcheck={false}
        ref={props.autofocus ? focusSoon : undefined}
        value={props.value ?? ""}
        placeholder={props.placeholder}
        required={props.required}
        disabled={props.fixed}
        aria-describedby={hint ? `${id}-hint` : undefined}
        onInput={(event) => props.onInput(event.currentTarget.value)}
        onChange={props.onCommit}
      />
      {hint && (
        <span id={`${id}-hint`} class="hint">
          {hint}
        </span>
      )}
    </div>
  );
}

/** A dialog takes the focus when it opens, which is after its fields are mounted. */
function focusSoon(input: HTMLInputElement | null): void {
  queueMicrotask(() => input?.focus());
}
