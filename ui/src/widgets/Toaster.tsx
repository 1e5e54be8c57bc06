import { X } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import { IconButton } from "./IconButton";
import { announcement, type Toast, toast } from "./notifications";

const TOAST_MS = 8000;

function dismiss() {
  toast.value = null;
}

export function Toaster() {
  const message = toast.value;
  return (
    <div aria-live="polite">
      <span class="visually-hidden" key={announcement.value.count}>
        {announcement.value.text}
      </span>
      {message && <ToastView message={message} />}
    </div>
  );
}

/** A failure stays until it is dismissed. Other toasts leave, unless pointed at or focused. */
function ToastView({ message }: { message: Toast }) {
  const [held, setHeld] = useState(false);
  useEffect(() => {
    if (message.failure || held) return;
    const timer = setTimeout(dismiss, TOAST_MS);
    return () => clearTimeout(timer);
  }, [message, held]);

  return (
    <div
      class={message.failure ? "toast failure" : "toast"}
      onPointerMove={() => setHeld(true)}
      onPointerLeave={() => setHeld(false)}
      onFocusIn={() => setHeld(true)}
      onFocusOut={() => setHeld(false)}
    >
      <span>{message.text}</span>
      {message.link && (
        <a href={message.link.href} onClick={dismiss}>
          {message.link.label}
        </a>
      )}
      {message.action && (
        <button
          type="button"
          class="link-button"
          onClick={() => {
            dismiss();
            message.action?.run();
          }}
        >
          {message.action.label}
        </button>
      )}
      <IconButton icon={X} label="Dismiss" onClick={dismiss} />
    </div>
  );
}
