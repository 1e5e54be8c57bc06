import type { VNode } from "preact";
import { useId } from "preact/hooks";
import type { Field, JsonValue } from "../api/types";
import { Failure } from "../widgets/Notice";
import { ChoiceGroup, ChoiceSelect } from "./Choices";
import { Combobox } from "./Combobox";
import type { ControlProps } from "./control";
import { RangeInput } from "./RangeInput";
import { TypedInput } from "./TypedInput";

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
  presentation?: Presentation;
  onChange: (value: JsonValue) => void;
  onRetry: () => void;
}

type Layout = "labelled" | "group" | "tick";

function chooseControl(props: ControlProps, presentation: Presentation): [Layout, VNode] {
  const { field, value, onChange, attributes } = props;
  const { options, shape, type } = field;
  const none = presentation === "filter" ? "All" : "None";

  if (shape === "range") return ["group", <RangeInput key="range" {...props} />];
  if (options === null && type === "boolean" && shape === "one") {
    if (presentation === "filter" && !field.required) {
      return ["labelled", <ChoiceSelect key="select" {...props} options={YES_OR_NO} none={none} />];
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
    return ["labelled", <ChoiceSelect key="select" {...props} options={options} none={none} />];
  }
  return ["labelled", <Combobox key="search" {...props} options={options} />];
}

export function FieldView({
  field,
  value,
  invalid,
  presentation = "form",
  onChange,
  onRetry,
}: Props) {
  const id = useId();
  const attributes = {
    id,
    disabled: !field.enabled,
    "aria-describedby": `${id}-about`,
    "aria-invalid": invalid !== undefined,
    "aria-required": field.required,
  };
  const [layout, control] = chooseControl({ field, value, onChange, attributes }, presentation);
  const about = (
    <div id={`${id}-about`} class="field-about">
      {field.help && <p class="hint">{field.help}</p>}
      {invalid && <p class="field-error">{invalid}</p>}
      <Failure message={field.error} retry={onRetry} />
    </div>
  );

  if (layout === "group") {
    return (
      <fieldset class="field" disabled={!field.enabled} aria-describedby={`${id}-about`}>
        <legend>{field.label}</legend>
        {control}
        {about}
      </fieldset>
    );
  }
  return (
    <div class="field">
      <label for={id} class={layout === "tick" ? "check" : undefined}>
        {layout === "tick" && control}
        {field.label}
      </label>
      {layout === "labelled" && control}
      {about}
    </div>
  );
}
