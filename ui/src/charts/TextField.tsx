import { useState } from "preact/hooks";

interface Props {
  label: string;
  value: string | null | undefined;
  placeholder?: string;
  /** Called when the person leaves the field or presses Enter. Blank text is null. */
  onChange: (value: string | null) => void;
}

export function TextField({ label, value, placeholder, onChange }: Props) {
  const [typed, setTyped] = useState<string | null>(null);
  return (
    <label class="field">
      {label}
      <input
        value={typed ?? value ?? ""}
        placeholder={placeholder}
        onInput={(event) => setTyped(event.currentTarget.value)}
        onChange={(event) => {
          onChange(event.currentTarget.value.trim() || null);
          setTyped(null);
        }}
      />
    </label>
  );
}
