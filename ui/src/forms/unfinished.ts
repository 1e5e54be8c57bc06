/**
 * A half-typed date or number has no value, and neither has a search that names no option. Only
 * the input itself knows that such a field is not simply empty.
 */

function isUnfinished({ validity, disabled }: HTMLInputElement): boolean {
  return !disabled && (validity.badInput || validity.customError);
}

function unfinishedInputs(container: Element): HTMLInputElement[] {
  return [...container.querySelectorAll("input")].filter(isUnfinished);
}

/** What the person has to do about the first unfinished input in here. */
export function describeUnfinished(container: Element): string | undefined {
  const [input] = unfinishedInputs(container);
  if (!input) return undefined;
  if (input.validity.customError) return input.validationMessage;
  return input.type === "date" ? "Finish this date, or clear it." : "Enter a number.";
}

/** A submit handler that, in place of dropping what is unfinished, has its field say so. */
export function submittingIfFinished(handle: () => unknown) {
  return (event: Event) => {
    event.preventDefault();
    const inputs = unfinishedInputs(event.currentTarget as Element);
    for (const input of inputs) input.checkValidity();
    if (inputs[0]) inputs[0].focus();
    else handle();
  };
}
