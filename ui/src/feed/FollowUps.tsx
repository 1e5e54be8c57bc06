import { useChat } from "../chat/chat";
import { attempt } from "../widgets/notifications";
import { isKind, type Message } from "./feed";

/** The questions that an answer's texts offer. They stand at its end, after the results. */
export function FollowUps({ messages }: { messages: Message[] }) {
  const chat = useChat();
  const actions = messages.filter(isKind("text")).flatMap(({ item }) => item.actions);
  if (actions.length === 0 || chat.readOnly.value) return null;
  return (
    <ul class="button-row" aria-label="Follow-ups">
      {actions.map(({ label, message }, index) => (
        <li key={index}>
          <button
            type="button"
            class="button pill"
            disabled={chat.busy.value}
            onClick={() => attempt(() => chat.ask(message))}
          >
            {label}
          </button>
        </li>
      ))}
    </ul>
  );
}
