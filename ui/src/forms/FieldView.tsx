import type { VNode } from "preact";
import { useEffect, useId, useState } from "preact/hooks";
import type { Field, JsonValue } from "../api/types";
import { formatValue } from "../lib/format";
import { Failure } from "../widgets/Notice";
import { ChoiceGroup, ChoiceSelect } from "./Choices";
import { Combobox } from "./Combobox";
import type { ControlProps } from "./control";
import type { LookupState } from "./form-state";
import { LookupStatus } from "./LookupStatus";
import { RangeInput } from "./RangeInput";
import { TypedInput } from "./TypedInput";
import { describeUnfinished } from "./unfinished";

/** A question lays its choices out to be read. In a filter, choosing nothing means "all". */
export type Presentation = "form" | "question" | "filter";

const MOST_SPELLED_OUT = 8;
const MOST_WITHOUT_SEARCH = 15;
const YES_OR_NO = [
  { value: true, label: "Yes" },
  { value: false, label: "No" },
];

interface Props {
  field: Field;
  value: JsonValue;
  invalid?: string;
  /** Why it has nothing to offer. */
  remark?: string;
  lookup?: LookupState;
  presentation?: Presentation;
  onChange: (value: JsonValue) => void;
  onRetry: () => void;
  onStop?: () => void;
}

type Layout = "labelled" | "group" | "tick";

/** "None" is offered only where the function would get none, and not its default. */
function nameForNone(field: Field, presentation: Presentation): string | undefined {
  if (field.required) return undefined;
  if (presentation === "filter") return "All";
  return field.nullable || field.default === undefined ? "None" : undefined;
}

/** Options that are gone, or on their way, cannot be chosen. A typed value can go on being typed. */
function lacksOptions(field: Field, lookup: LookupState | undefined): boolean {
  const isTypedIn = field.options === null && field.enabled && !field.pending;
  if (lookup === "loading" && isTypedIn && field.error === null) return false;
  return lookup !== undefined || field.error !== null || field.options?.length === 0;
}

function chooseControl(props: ControlProps, presentation: Presentation): [Layout, VNode] {
  const { field, value, onChange, attributes } = props;
  const { options, shape, type } = field;

  if (shape === "range") return ["group", <RangeInput key="range" {...props} />];
  if (options === null && type === "boolean" && shape === "one") {
    // A box has no way to show that there is no value.
    if (props.none) {
      return ["labelled", <ChoiceSelect key="select" {...props} options={YES_OR_NO} />];
    }
    return [
      "tick",
      <input
        key="tick"
        type="checkbox"
        {...attributes}
        checked={value === true}
        onChange={(event) => onChange(event.currentTarget.checked)}
      />,
    ];
  }
  if (options === null) return ["labelled", <TypedInput key="typed" {...props} />];
  if (options.length <= MOST_SPELLED_OUT && (shape === "list" || presentation === "question")) {
    return ["group", <ChoiceGroup key="group" {...props} options={options} />];
  }
  if (shape === "one" && options.length <= MOST_WITHOUT_SEARCH) {
    return ["labelled", <ChoiceSelect key="select" {...props} options={options} />];
  }
  return ["labelled", <Combobox key="search" {...props} options={options} />];
}

export function FieldView(props: Props) {
  const { field, value, lookup, presentation = "form", onRetry, onStop } = props;
  const id = useId();
  const [unfinished, setUnfinished] = useState<string>();
  const isUnavailable = presentation !== "filter" && lacksOptions(field, lookup);
  useEffect(() => {
    if (isUnavailable) setUnfinished(undefined);
  }, [isUnavailable]);
  const invalid = unfinished ?? props.invalid;
  const attributes = {
    id,
    disabled: !field.enabled,
    "aria-describedby": `${id}-about`,
    "aria-invalid": invalid !== undefined,
    "aria-required": field.required,
  };
  const none = nameForNone(field, presentation);
  function onChange(changed: JsonValue) {
    setUnfinished(undefined);
    props.onChange(changed);
  }
  const [layout, control]: [Layout, VNode] = isUnavailable
    ? ["labelled", <select key="unavailable" {...attributes} disabled />]
    : chooseControl({ field, value, onChange, attributes, none }, presentation);

  const check = (event: Event) => setUnfinished(describeUnfinished(event.currentTarget as Element));
  // While a date is being typed it is unfinished, which is not yet worth saying.
  const watching = {
    onFocusOut: check,
    onInvalidCapture: check,
    onKeyUp: unfinished ? check : undefined,
  };
  const takesDefault = presentation !== "filter" && value === null && !none && !invalid && !lookup;
  const about = (
    <div id={`${id}-about`} class="field-about">
      {field.help && <p class="hint">{field.help}</p>}
      {takesDefault && field.default !== undefined && field.options === null && !isUnavailable && (
        <p class="hint">Left empty, it is {formatValue(field.default)}.</p>
      )}
      {!lookup && props.remark && <p class="hint">{props.remark}</p>}
      {invalid && <p class="field-error">{invalid}</p>}
      {lookup ? (
        <LookupStatus label={field.label} state={lookup} onRetry={onRetry} onStop={onStop} />
      ) : (
        <Failure message={field.error} retry={onRetry} />
      )}
    </div>
  );

  if (layout === "group") {
    return (
      <fieldset
        class="field"
        disabled={!field.enabled}
        aria-describedby={`${id}-about`}
        {...watching}
      >
        <legend>{field.label}</legend>
        {control}
        {about}
      </fieldset>
    );
  }
  return (
    <div class="field" {...watching}>
      <label for={id} class={layout === "tick" ? "check" : undefined}>
        {layout === "tick" && control}
        {field.label}
      </label>
      {layout === "labelled" && control}
      {about}
    </div>
  );
}
