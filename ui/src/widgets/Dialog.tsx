import { X } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { IconButton } from "./IconButton";

interface Props {
  title: string;
  variant?: "narrow" | "wide" | "drawer-start" | "drawer-end";
  onClose: () => void;
  children: ComponentChildren;
}

/** A modal that is open while it is mounted. The browser traps focus and handles Escape. */
export function Dialog({ title, variant = "narrow", onClose, children }: Props) {
  const ref = useRef<HTMLDialogElement>(null);
  const heading = useId();

  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    dialog?.querySelector<HTMLElement>("[data-autofocus]")?.focus();
    // Closing before removal gives the focus back to the button that opened it.
    return () => dialog?.close();
  }, []);

  return (
    <dialog
      ref={ref}
      class={`dialog ${variant}`}
      aria-labelledby={heading}
      onCancel={(event) => {
        // A dismissed file picker sends a cancel event too, which bubbles up to here.
        if (event.target === event.currentTarget) onClose();
      }}
      onPointerDown={(event) => {
        const onBackdrop = event.target === event.currentTarget;
        if (onBackdrop && variant.startsWith("drawer")) onClose();
      }}
    >
      <div class="dialog-header">
        <h2 id={heading}>{title}</h2>
        <IconButton icon={X} label="Close" onClick={onClose} />
      </div>
      <div class="dialog-body">{children}</div>
    </dialog>
  );
}
