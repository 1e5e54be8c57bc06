import { useState } from "preact/hooks";
import type { ReadOptions } from "../api/types";
import { Checkbox } from "../widgets/Checkbox";
import { Select } from "../widgets/Select";
import { CONTROLS, type Control } from "./reading-controls";

const AUTOMATIC = "Automatic";

interface Props {
  options: ReadOptions;
  /** An undefined option is left to the reader. */
  change: (part: ReadOptions) => void;
}

export function ReadingFields({ options, change }: Props) {
  return (
    <>
      <div class="field-grid">
        <LayoutFields options={options} change={change} />
        <ValueFields options={options} change={change} />
      </div>
      <div data-control="keep_total">
        <Checkbox
          label={CONTROLS.keep_total}
          checked={options.keep_total ?? false}
          onChange={(keep) => change({ keep_total: keep })}
        />
      </div>
      <div data-control="unpivot">
        <Checkbox
          label={CONTROLS.unpivot}
          checked={options.unpivot ?? false}
          onChange={(turn) => change({ unpivot: turn || undefined })}
        />
      </div>
    </>
  );
}

function LayoutFields({ options, change }: Props) {
  const { encoding, separator, header_row, header_rows, fill_down } = options;
  const filling = fill_down === undefined ? null : fill_down ? "fill" : "leave";
  return (
    <>
      <TextOption
        control="encoding"
        initial={encoding}
        onChange={(text) => change({ encoding: text?.trim() })}
      />
      <TextOption
        control="separator"
        hint="\t for tab"
        initial={separator?.replace("\t", "\\t")}
        onChange={(text) => change({ separator: text?.replace("\\t", "\t") })}
      />
      <CountOption
        control="header_row"
        hint="0 for none"
        value={header_row}
        onChange={(line) => change({ header_row: line })}
      />
      <CountOption
        control="header_rows"
        value={header_rows}
        onChange={(count) => change({ header_rows: count })}
      />
      <div data-control="fill_down">
        <Select
          label={CONTROLS.fill_down}
          value={filling}
          none={AUTOMATIC}
          options={[
            ["fill", "Repeat the one above"],
            ["leave", "Leave blank"],
          ]}
          onChange={(how) => change({ fill_down: how === null ? undefined : how === "fill" })}
        />
      </div>
    </>
  );
}

function ValueFields({ options, change }: Props) {
  const { decimal, day_first, missing, records } = options;
  const dateOrder = day_first === undefined ? null : day_first ? "day" : "month";
  return (
    <>
      <div data-control="decimal">
        <Select
          label={CONTROLS.decimal}
          value={decimal}
          none={AUTOMATIC}
          options={[
            [".", "Point: 1.5"],
            [",", "Comma: 1,5"],
          ]}
          onChange={(mark) => change({ decimal: mark ?? undefined })}
        />
      </div>
      <div data-control="day_first">
        <Select
          label={CONTROLS.day_first}
          value={dateOrder}
          none={AUTOMATIC}
          options={[
            ["day", "Day first"],
            ["month", "Month first"],
          ]}
          onChange={(order) => change({ day_first: order === null ? undefined : order === "day" })}
        />
      </div>
      <TextOption
        control="missing"
        hint="a, b, …"
        initial={missing?.join(", ")}
        onChange={(text) => change({ missing: text?.split(",").map((marker) => marker.trim()) })}
      />
      <TextOption
        control="records"
        initial={records}
        onChange={(text) => change({ records: text?.trim() })}
      />
    </>
  );
}

interface OptionProps {
  control: Control;
  hint?: string;
}

function labelOf({ control, hint }: OptionProps) {
  return hint ? `${CONTROLS[control]} (${hint})` : CONTROLS[control];
}

interface CountOptionProps extends OptionProps {
  value: number | undefined;
  onChange: (count: number | undefined) => void;
}

function CountOption({ control, hint, value, onChange }: CountOptionProps) {
  return (
    <label class="field" data-control={control}>
      {labelOf({ control, hint })}
      <input
        type="number"
        min={0}
        placeholder={AUTOMATIC}
        value={value ?? ""}
        onInput={({ currentTarget: { value } }) =>
          onChange(value === "" ? undefined : Number(value))
        }
      />
    </label>
  );
}

interface TextOptionProps extends OptionProps {
  initial: string | undefined;
  onChange: (text: string | undefined) => void;
}

function TextOption({ control, hint, initial, onChange }: TextOptionProps) {
  const [text, setText] = useState(initial ?? "");
  return (
    <label class="field" data-control={control}>
      {labelOf({ control, hint })}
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
