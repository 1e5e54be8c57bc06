import { useId } from "preact/hooks";

interface Props<T extends string> {
  label: string;
  value: T | null | undefined;
  /** Pairs of a value and its label. */
  options: (readonly [T, string])[];
  /** Offers to choose nothing, under this label. */
  none?: string;
  onChange: (value: T | null) => void;
}

export function Select<T extends string>({ label, value, options, none, onChange }: Props<T>) {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <select
        id={id}
        value={value ?? ""}
        onChange={(event) => onChange((event.currentTarget.value as T) || null)}
      >
        {none && <option value="">{none}</option>}
        {options.map(([option, text]) => (
          <option key={option} value={option}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}
