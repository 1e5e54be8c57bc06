import type { InputHTMLAttributes } from "preact";
import { useState } from "preact/hooks";
import type { JsonValue } from "../api/types";
import { formatValue } from "../lib/format";
import type { ControlProps } from "./control";
import { parseTyped, parseTypedList } from "./values";

const INPUT_TYPES = {
  text: "text",
  boolean: "text",
  integer: "number",
  number: "number",
  date: "date",
} as const;

type Props = Omit<ControlProps, "attributes"> & {
  attributes: Pick<InputHTMLAttributes, "id" | "aria-label" | "placeholder">;
};

export function TypedInput({ field, value, onChange, attributes }: Props) {
  // While it has the focus, it shows what was typed: "1." and "a," are steps on the way.
  const [typed, setTyped] = useState<string | null>(null);
  const isList = field.shape === "list";
  const show = (shown: JsonValue) =>
    field.type === "date" && !isList ? formatValue(shown).slice(0, 10) : formatValue(shown);

  return (
    <input
      type={(isList ? "text" : INPUT_TYPES[field.type]) as "text"}
      placeholder={isList ? "Separate values with commas" : undefined}
      step={field.type === "number" ? "any" : undefined}
      min={show(field.minimum) || undefined}
      max={show(field.maximum) || undefined}
      {...attributes}
      value={typed ?? show(value)}
      onInput={({ currentTarget: { value: text } }) => {
        setTyped(text);
        onChange(isList ? parseTypedList(text, field.type) : parseTyped(text, field.type));
      }}
      onBlur={() => setTyped(null)}
    />
  );
}
