import { X } from "lucide-preact";
import { IconButton } from "./IconButton";
import { announcement, toast } from "./notifications";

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
      {message && (
        <div class={message.failure ? "toast failure" : "toast"}>
          <span>{message.text}</span>
          {message.link && (
            <a href={message.link.href} onClick={dismiss}>
              {message.link.label}
            </a>
          )}
          <IconButton icon={X} label="Dismiss" onClick={dismiss} />
        </div>
      )}
    </div>
  );
}
