import { ArrowDown } from "lucide-preact";
import type { ComponentChildren, RefObject } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { useWorkspace } from "../app/workspace";
import { useChat } from "../chat/chat";
import { Markdown } from "../markdown/Markdown";
import { announce } from "../widgets/notifications";
import { Earlier, useTail } from "./Earlier";
import type { Turn } from "./feed";
import { describeOutcome } from "./outcome";
import { Placeholder } from "./Placeholder";
import { QuestionText } from "./Question";
import { citationIn } from "./results";
import { SpeakerBlock } from "./SpeakerBlock";
import { TurnView } from "./TurnView";
import { useFollow } from "./use-follow";

const TURNS_AT_ONCE = 20;
const RECENT_TURNS = 3;

export function FeedView({ empty }: { empty: ComponentChildren }) {
  const chat = useChat();
  const { help } = useWorkspace().info;
  const feed = chat.feed.value;
  const sending = chat.sending.value;
  const citation = chat.citation.value;
  const citedTurn = feed.findIndex(({ messages }) => citationIn(messages, citation));
  const tail = useTail(feed.length, TURNS_AT_ONCE, citedTurn);
  const { scroller, away, showQuestion, jumpToLatest, stopFollowing } = useFollow(
    chat.running.value || sending !== null,
  );
  const noteFocus = useFocusFallback(scroller);
  useAnnouncedOutcome(feed.at(-1));

  const latestTurn = feed.at(-1)?.number;
  const isFresh = sending !== null || latestTurn === chat.freshTurn.value;
  useLayoutEffect(() => {
    if (sending || latestTurn !== undefined) showQuestion();
  }, [sending, latestTurn, showQuestion]);

  useLayoutEffect(() => {
    if (citation) stopFollowing();
  }, [citation, stopFollowing]);

  return (
    <div class="feed-frame">
      <section
        ref={scroller}
        class="feed"
        aria-label="Conversation"
        onFocusIn={noteFocus}
        // biome-ignore lint/a11y/noNoninteractiveTabindex: so that a keyboard can scroll it
        tabIndex={0}
      >
        <div class={isFresh ? "feed-content fresh" : "feed-content"}>
          {help && !chat.readOnly.value && tail.start === 0 && (
            <SpeakerBlock speaker={{ name: "Help", avatar: "?" }}>
              <Markdown text={help} />
            </SpeakerBlock>
          )}
          {feed.length === 0 && !sending && empty}
          <Earlier {...tail} />
          {feed.slice(tail.start).map((turn, index, shown) => (
            <RestingTurn
              key={turn.number}
              turn={turn}
              age={Math.min(shown.length - 1 - index, RECENT_TURNS)}
            />
          ))}
          {sending && (
            <div class="turn">
              <div class="question">
                <QuestionText text={sending.text} />
              </div>
              <Placeholder />
            </div>
          )}
        </div>
      </section>
      {away && (
        <button type="button" class="button jump" onClick={jumpToLatest}>
          <ArrowDown />
          Jump to latest
        </button>
      )}
    </div>
  );
}

/** Renders a turn again only when that turn changed, not at each token of the latest one. */
function RestingTurn({ turn, age }: { turn: Turn; age: number }) {
  return useMemo(
    () => <TurnView turn={turn} last={age === 0} recent={age < RECENT_TURNS} />,
    [turn, age],
  );
}

/** Undo, Rerun and Submit vanish when used, which would send a keyboard to the top of the page. */
function useFocusFallback(fallback: RefObject<HTMLElement | null>) {
  const focused = useRef<EventTarget | null>(null);
  useLayoutEffect(() => {
    const vanished = focused.current instanceof Node && !focused.current.isConnected;
    if (vanished && document.activeElement === document.body) {
      fallback.current?.focus({ preventScroll: true });
    }
  });
  return (event: FocusEvent) => {
    focused.current = event.target;
  };
}

/** Reads out an answer once, when it is complete, and not token by token. */
function useAnnouncedOutcome(turn: Turn | undefined) {
  const known = useRef(turn?.status === "running" ? -1 : (turn?.number ?? -1));
  useEffect(() => {
    if (!turn || turn.status === "running" || turn.number <= known.current) return;
    known.current = turn.number;
    announce(describeOutcome(turn));
  }, [turn]);
}
