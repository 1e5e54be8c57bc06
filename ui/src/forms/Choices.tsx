import type { Choice } from "../api/types";
import type { ControlProps } from "./control";
import { asList, sameChoice } from "./values";

type Props = ControlProps & { options: Choice[] };

/** Radio buttons for one value, checkboxes for a list. */
export function ChoiceGroup({ field, options, value, onChange, attributes, none }: Props) {
  const chosen = asList(value);
  const many = field.shape === "list";
  return (
    <div class="choices">
      {options.map((option, index) => {
        const others = chosen.filter((item) => !sameChoice(item, option.value));
        const checked = others.length < chosen.length;
        const toggle = () =>
          onChange(!many ? option.value : checked ? others : [...others, option.value]);
        return (
          <label key={index} class="choice">
            <input
              type={(many ? "checkbox" : "radio") as "checkbox"}
              name={attributes.id}
              checked={checked}
              onChange={toggle}
            />
            {option.label}
          </label>
        );
      })}
      {none && !many && (
        <label class="choice">
          <input
            type="radio"
            name={attributes.id}
            checked={value === null}
            onChange={() => onChange(null)}
          />
          {none}
        </label>
      )}
    </div>
  );
}

export function ChoiceSelect({ options, value, onChange, attributes, none }: Props) {
  const selected = options.findIndex((option) => sameChoice(option.value, value));
  return (
    <select
      {...attributes}
      value={selected}
      onChange={(event) => onChange(options[Number(event.currentTarget.value)]?.value ?? null)}
    >
      {(selected < 0 || none) && <option value={-1}>{none ?? "Choose…"}</option>}
      {options.map(({ label }, index) => (
        <option key={index} value={index}>
          {label}
        </option>
      ))}
    </select>
  );
}
