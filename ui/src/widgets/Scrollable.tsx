import type { ComponentChildren } from "preact";

interface Props {
  label: string;
  class?: string;
  children: ComponentChildren;
}

/** A box that scrolls. It takes the focus, so that a keyboard can scroll it too. */
export function Scrollable({ label, class: extra = "", children }: Props) {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: WCAG 2.1.1 asks for it on scrolling boxes
    // biome-ignore lint/a11y/useSemanticElements: it groups no form fields, so it is no fieldset
    <div class={`scrollable ${extra}`} role="group" aria-label={label} tabIndex={0}>
      {children}
    </div>
  );
}
