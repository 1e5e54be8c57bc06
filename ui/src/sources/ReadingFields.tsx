import { useState } from "preact/hooks";
import type { ReadOptions } from "../api/types";
import { Checkbox } from "../widgets/Checkbox";
import { Select } from "../widgets/Select";

const AUTOMATIC = "Automatic";

interface Props {
  options: ReadOptions;
  /** An undefined option is left to the reader. */
  change: (part: ReadOptions) => void;
}

export function ReadingFields({ options, change }: Props) {
  const { encoding, separator, header_row, decimal, day_first, missing, records, keep_total } =
    options;
  const dateOrder = day_first === undefined ? null : day_first ? "day" : "month";
  return (
    <>
      <div class="field-grid">
        <TextOption
          label="Encoding"
          initial={encoding}
          onChange={(text) => change({ encoding: text?.trim() })}
        />
        <TextOption
          label="Separator (\t for tab)"
          initial={separator?.replace("\t", "\\t")}
          onChange={(text) => change({ separator: text?.replace("\\t", "\t") })}
        />
        <label class="field">
          Header row (0 for none)
          <input
            type="number"
            min={0}
            placeholder={AUTOMATIC}
            value={header_row ?? ""}
            onInput={({ currentTarget: { value } }) =>
              change({ header_row: value === "" ? undefined : Number(value) })
            }
          />
        </label>
        <Select
          label="Decimal mark"
          value={decimal}
          none={AUTOMATIC}
          options={[
            [".", "Point: 1.5"],
            [",", "Comma: 1,5"],
          ]}
          onChange={(mark) => change({ decimal: mark ?? undefined })}
        />
        <Select
          label="Date order"
          value={dateOrder}
          none={AUTOMATIC}
          options={[
            ["day", "Day first"],
            ["month", "Month first"],
          ]}
          onChange={(order) => change({ day_first: order === null ? undefined : order === "day" })}
        />
        <TextOption
          label="Missing values (a, b, …)"
          initial={missing?.join(", ")}
          onChange={(text) => change({ missing: text?.split(",").map((marker) => marker.trim()) })}
        />
        <TextOption
          label="Path to JSON records"
          initial={records}
          onChange={(text) => change({ records: text?.trim() })}
        />
      </div>
      <Checkbox
        label="Keep a last row of totals"
        checked={keep_total ?? false}
        onChange={(keep) => change({ keep_total: keep })}
      />
    </>
  );
}

interface TextOptionProps {
  label: string;
  initial: string | undefined;
  onChange: (text: string | undefined) => void;
}

function TextOption({ label, initial, onChange }: TextOptionProps) {
  const [text, setText] = useState(initial ?? "");
  return (
    <label class="field">
      {label}
      <input
        placeholder={AUTOMATIC}
        value={text}
        onInput={({ currentTarget: { value } }) => {
          setText(value);
          onChange(value || undefined);
        }}
      />
    </label>
  );
}
