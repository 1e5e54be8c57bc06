import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Choice, JsonValue } from "../api/types";
import { formatCount, formatValue } from "../lib/format";
import { Chip } from "../widgets/Chip";
import type { ControlProps } from "./control";
import { asList, isNamedBy, sameChoice, searchChoices } from "./values";

const MOST_LISTED = 100;

/** A searchable list, after the combobox pattern of the ARIA Authoring Practices. */
export function Combobox({
  field,
  options,
  value,
  onChange,
  attributes,
  none,
}: ControlProps & { options: Choice[] }) {
  // Null while the list is closed.
  const [search, setSearch] = useState<string | null>(null);
  const [active, setActive] = useState(0);
  // What was typed and names no one option. It stays in view, and keeps the form from being sent.
  const [unmatched, setUnmatched] = useState<string | null>(null);
  const isTyped = useRef(false);
  const input = useRef<HTMLInputElement>(null);
  const matches = useMemo(
    () => (search === null ? [] : searchChoices(options, search)),
    [options, search],
  );
  const listed = matches.slice(0, MOST_LISTED);
  const many = field.shape === "list";
  const chosen = asList(value);
  const listId = `${attributes.id}-list`;
  const activeId = listed[active] && `${listId}-${active}`;

  const labelOf = (picked: JsonValue) =>
    options.find((option) => sameChoice(option.value, picked))?.label ?? formatValue(picked);
  const without = (picked: JsonValue) => chosen.filter((other) => !sameChoice(other, picked));
  const isChosen = (picked: JsonValue) => without(picked).length < chosen.length;
  const current = many ? "" : labelOf(value);

  useLayoutEffect(() => {
    if (activeId) document.getElementById(activeId)?.scrollIntoView({ block: "nearest" });
  }, [activeId]);

  function flag(text: string | null) {
    setUnmatched(text);
    input.current?.setCustomValidity(text === null ? "" : "Choose one of the options.");
  }

  function open(text: string) {
    flag(null);
    isTyped.current = text !== "";
    setSearch(text);
    setActive(0);
  }

  function close() {
    isTyped.current = false;
    setSearch(null);
  }

  function choose({ value: picked }: Choice) {
    if (many) onChange(isChosen(picked) ? without(picked) : [...chosen, picked]);
    else onChange(picked);
    close();
  }

  /** Leaving the field takes what was typed. Tab also takes the highlighted option. */
  function leave(highlighted?: Choice) {
    const text = search ?? "";
    const named = matches.filter((option) => isNamedBy(option, text));
    const candidates = named.length > 0 ? named : matches;
    const option = highlighted ?? (candidates.length === 1 ? candidates[0] : undefined);
    if (!isTyped.current) {
      if (highlighted && active > 0 && !many) onChange(highlighted.value);
    } else if (text.trim() === "") {
      if (none && !many) onChange(null);
    } else if (!option) {
      flag(text);
    } else if (!isChosen(option.value)) {
      choose(option);
    }
    close();
  }

  function onKeyDown(event: KeyboardEvent) {
    const isOpen = search !== null;
    if (event.key === "Tab") return leave(listed[active]);
    if (event.key === "ArrowDown" && !isOpen) {
      open(unmatched ?? "");
    } else if (event.key === "ArrowDown") {
      setActive(Math.min(active + 1, listed.length - 1));
    } else if (event.key === "ArrowUp") {
      setActive(Math.max(active - 1, 0));
    } else if (event.key === "Escape" && (isOpen || unmatched !== null)) {
      flag(null);
      close();
    } else if (event.key === "Enter" && isOpen) {
      const option = listed[active];
      if (option) choose(option);
    } else {
      return;
    }
    event.preventDefault();
  }

  return (
    <div class="combobox">
      <input
        {...attributes}
        ref={input}
        type="text"
        role="combobox"
        autocomplete="off"
        aria-autocomplete="list"
        aria-expanded={listed.length > 0}
        aria-controls={listId}
        aria-activedescendant={activeId}
        placeholder={current || `Search ${formatCount(options.length)} options`}
        value={search ?? unmatched ?? current}
        onFocus={(event) => event.currentTarget.select()}
        onClick={() => {
          if (search === null) open(unmatched ?? "");
        }}
        onInput={(event) => {
          open(event.currentTarget.value);
          isTyped.current = true;
        }}
        onBlur={() => leave()}
        onKeyDown={onKeyDown}
      />
      <div class="combobox-popup" hidden={search === null}>
        <div
          role="listbox"
          id={listId}
          aria-label={`${field.label} options`}
          aria-multiselectable={many}
          onMouseDown={(event) => event.preventDefault()}
        >
          {listed.map((option, index) => (
            // biome-ignore lint/a11y/useKeyWithClickEvents: the input keeps the focus and takes the keys
            <div
              key={index}
              role="option"
              tabIndex={-1}
              id={`${listId}-${index}`}
              class={index === active ? "active" : undefined}
              aria-selected={isChosen(option.value)}
              onClick={() => choose(option)}
            >
              {option.label}
              {!option.label.includes(formatValue(option.value)) && (
                <code> {formatValue(option.value)}</code>
              )}
            </div>
          ))}
        </div>
        <p class="hint" role="status">
          {matches.length === 0 && "Nothing matches."}
          {matches.length > listed.length &&
            `${formatCount(matches.length - listed.length)} more. Type to narrow the list.`}
        </p>
      </div>
      {(many || none) && chosen.length > 0 && (
        <ul class="chips" aria-label={`Chosen for ${field.label}`}>
          {chosen.map((picked) => (
            <Chip
              key={formatValue(picked)}
              text={labelOf(picked)}
              onRemove={() => onChange(many ? without(picked) : null)}
            />
          ))}
        </ul>
      )}
    </div>
  );
}
