/** A form's submit handler that stays on the page. */
export function submitting(handle: () => unknown) {
  return (event: Event) => {
    event.preventDefault();
    handle();
  };
}

/** Enter alone: Shift+Enter is a new line, and an input method uses Enter to pick a word. */
export function isSendKey(event: KeyboardEvent): boolean {
  return event.key === "Enter" && !event.shiftKey && !event.isComposing;
}

/** A ref for a pane that may open below the edge of the view. */
export function revealOnMount(element: HTMLElement | null): void {
  element?.scrollIntoView({ block: "nearest" });
}

/** A ref for a field that appears because a person asked for it. */
export function focusOnMount(element: HTMLElement | null): void {
  element?.focus();
}

/** For a button that has just taken another's place: the second half of a double click was not meant for it. */
export function onFirstClick(act: () => void): (event: MouseEvent) => void {
  return ({ detail }) => {
    if (detail < 2) act();
  };
}
