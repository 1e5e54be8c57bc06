import type { Field, JsonValue } from "../api/types";

/** What every kind of input for a field is given. */
export interface ControlProps {
  field: Field;
  value: JsonValue;
  onChange: (value: JsonValue) => void;
  /** What choosing nothing is called. Without it, nothing cannot be chosen. */
  none?: string;
  /** Ties the input to its label, help and error. */
  attributes: {
    id: string;
    disabled: boolean;
    "aria-describedby": string;
    "aria-invalid": boolean;
    "aria-required": boolean;
  };
}
