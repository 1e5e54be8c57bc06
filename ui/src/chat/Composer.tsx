import { ArrowUp, Square } from "lucide-preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { typedAnswer } from "../feed/typed-answer";
import { isSendKey, onFirstClick, submitting } from "../lib/events";
import { IconButton } from "../widgets/IconButton";
import { attempt } from "../widgets/notifications";
import { useChat } from "./chat";

export function Composer() {
  const chat = useChat();
  const input = useRef<HTMLTextAreaElement>(null);
  const draft = chat.draft.value;
  const answer = typedAnswer.value;
  const ready = chat.loaded.value && (!chat.busy.value || answer !== null) && draft.trim() !== "";

  useLayoutEffect(() => {
    // On a touch screen the focus would raise a keyboard over the page.
    if (matchMedia("(pointer: fine)").matches) input.current?.focus();
  }, []);

  async function send() {
    if (!ready) return;
    chat.setDraft("");
    input.current?.focus();
    const sent = await attempt(() => (answer ? answer(draft.trim()) : chat.ask(draft.trim())));
    if (!sent) chat.setDraft([draft, chat.draft.peek()].filter(Boolean).join("\n"));
  }

  function stop() {
    input.current?.focus();
    void attempt(() => chat.stop());
  }

  return (
    <form class="composer" onSubmit={submitting(send)}>
      <div class="growing" data-text={draft}>
        <textarea
          ref={input}
          rows={1}
          dir="auto"
          aria-label="Message"
          placeholder={
            answer ? "Answer here, or ask something else" : "Ask about your data, or type SQL"
          }
          value={draft}
          onInput={(event) => chat.setDraft(event.currentTarget.value)}
          onKeyDown={(event) => {
            if (!isSendKey(event)) return;
            event.preventDefault();
            void send();
          }}
        />
      </div>
      {answer && ready && <IconButton icon={ArrowUp} label="Send" type="submit" />}
      {chat.stoppable.value ? (
        <IconButton key="stop" icon={Square} label="Stop" onClick={onFirstClick(stop)} />
      ) : (
        <IconButton key="send" icon={ArrowUp} label="Send" type="submit" disabled={!ready} />
      )}
    </form>
  );
}
