import { useId } from "preact/hooks";
import type { Field, FilterDetails, JsonValue } from "../api/types";
import { FieldView } from "../forms/FieldView";
import { RangeInput } from "../forms/RangeInput";
import { Failure } from "../widgets/Notice";
import { type Missing, PERIODS, readChoice, withChosen, writeChoice } from "./filter-choice";

const MISSING_LABEL = "(missing)";
const YES_OR_NO = [
  { value: true, label: "Yes" },
  { value: false, label: "No" },
];
const FIXED_DATES = "fixed";

/** What is typed or dragged is still changing, so the dashboard waits for a pause. */
export type Gesture = "picked" | "typed";

interface Props {
  field: Field;
  /** A variable has none. */
  details: FilterDetails | undefined;
  value: JsonValue;
  onChange: (value: JsonValue, gesture: Gesture) => void;
  onRetry: () => void;
}

export function FilterControl(props: Props) {
  const { field, details, value, onChange, onRetry } = props;
  const isYesOrNo = field.type === "boolean" && field.shape === "one";
  const isPicked = field.shape !== "range" && (field.options !== null || isYesOrNo);
  if (details && !isPicked) return <TypedFilter {...props} details={details} />;

  // In a list, null is one of the values. Alone it means "all".
  const missing = field.shape === "list" ? null : { missing: "only" };
  const isMissingChosen = Array.isArray(value)
    ? value.includes(null)
    : readChoice(value).missing === "only";
  const options =
    details && (details.has_missing || isMissingChosen)
      ? [...(field.options ?? YES_OR_NO), { value: missing, label: MISSING_LABEL }]
      : field.options;
  return (
    <FieldView
      field={{ ...field, options }}
      value={value}
      presentation="filter"
      onChange={(next) => onChange(next, isPicked ? "picked" : "typed")}
      onRetry={onRetry}
    />
  );
}

/** A range or a text box, with its choices of a period and of missing values. */
function TypedFilter({
  field,
  details,
  value,
  onChange,
  onRetry,
}: Props & { details: FilterDetails }) {
  const id = useId();
  const isRange = field.shape === "range";
  const choice = readChoice(value);
  const choose = (chosen: JsonValue, gesture: Gesture) =>
    onChange(writeChoice(withChosen(choice, chosen), isRange), gesture);
  const offersMissing = details.has_missing || readChoice(field.value).missing === "only";
  const missingSelect = offersMissing && (
    <select
      class="quiet-select"
      aria-label={`Rows with no ${field.label}`}
      disabled={!field.enabled}
      value={choice.missing}
      onChange={(event) => {
        const missing = event.currentTarget.value as Missing;
        onChange(writeChoice({ ...choice, missing }, isRange), "picked");
      }}
    >
      <option value="include">With missing values</option>
      <option value="exclude">Without missing values</option>
      <option value="only">Only missing values</option>
    </select>
  );

  if (!isRange) {
    return (
      <div class="field">
        <FieldView
          field={field}
          value={choice.chosen}
          presentation="filter"
          onChange={(chosen) => choose(chosen, "typed")}
          onRetry={onRetry}
        />
        {missingSelect}
      </div>
    );
  }
  const isPeriod = typeof choice.chosen === "string";
  return (
    <fieldset class="field" disabled={!field.enabled} aria-describedby={`${id}-about`}>
      <legend>{field.label}</legend>
      {field.type === "date" && (
        <PeriodSelect
          label={field.label}
          chosen={choice.chosen}
          onChange={(period) => choose(period === FIXED_DATES ? details.period : period, "picked")}
        />
      )}
      <RangeInput
        field={field}
        value={isPeriod ? details.period : choice.chosen}
        onChange={(chosen) => choose(chosen, "typed")}
        attributes={{
          id,
          disabled: !field.enabled,
          "aria-describedby": `${id}-about`,
          "aria-invalid": false,
          "aria-required": false,
        }}
      />
      {missingSelect}
      <div id={`${id}-about`} class="field-about">
        {field.help && <p class="hint">{field.help}</p>}
        <Failure message={field.error} retry={onRetry} />
      </div>
    </fieldset>
  );
}

interface PeriodProps {
  label: string;
  chosen: JsonValue;
  onChange: (period: string | null) => void;
}

function PeriodSelect({ label, chosen, onChange }: PeriodProps) {
  const named = typeof chosen === "string" ? chosen.toLowerCase() : undefined;
  // A spec or a link may name one that is not in the list, such as "last 45 days".
  const periods = named === undefined || PERIODS.includes(named) ? PERIODS : [named, ...PERIODS];
  return (
    <select
      aria-label={`Period of ${label}`}
      value={named ?? (chosen === null ? "" : FIXED_DATES)}
      onChange={(event) => onChange(event.currentTarget.value || null)}
    >
      <option value="">Any time</option>
      {periods.map((period) => (
        <option key={period} value={period}>
          {period.charAt(0).toUpperCase() + period.slice(1)}
        </option>
      ))}
      {chosen !== null && <option value={FIXED_DATES}>These dates</option>}
    </select>
  );
}
