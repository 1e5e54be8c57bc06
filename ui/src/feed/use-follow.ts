import { useCallback, useLayoutEffect, useRef, useState } from "preact/hooks";
import { useLatest } from "../lib/use-latest";

const AT_END_PX = 24;
const FAR_PX = 160;
/** The feed's own padding, which stays above the latest question. */
const ABOVE_QUESTION_PX = 16;

/** What the view holds on to while the content changes. Null once the reader has gone elsewhere. */
type Anchor = "question" | "end" | null;

function endTop(box: HTMLElement): number {
  return box.scrollHeight - box.clientHeight;
}

function questionTop(box: HTMLElement): number {
  const turn = Array.from(box.querySelectorAll<HTMLElement>(".turn")).at(-1);
  // A form that waits for an answer must not lie out of view.
  if (!turn || turn.querySelector(".prompt.open")) return endTop(box);
  return Math.min(turn.offsetTop - ABOVE_QUESTION_PX, endTop(box));
}

/**
 * Keeps the latest question at the top of a scrolling box, so that its answer is read from the
 * start. A reader who goes to the end of a running answer is kept there as it grows.
 */
export function useFollow(answering: boolean) {
  const scroller = useRef<HTMLDivElement>(null);
  const anchor = useRef<Anchor>("question");
  const isAnswering = useLatest(answering);
  const [away, setAway] = useState(false);
  /** Where the box was last put or seen. Any other place is the reader's doing. */
  const seen = useRef({ top: 0, height: 0 });

  const hold = useCallback(() => {
    const box = scroller.current;
    if (!box) return;
    if (anchor.current === "question") box.scrollTop = questionTop(box);
    if (anchor.current === "end") box.scrollTop = endTop(box);
    seen.current = { top: box.scrollTop, height: box.scrollHeight };
    const latest = isAnswering.current ? endTop(box) : questionTop(box);
    setAway(latest - box.scrollTop > FAR_PX);
  }, [isAnswering]);

  const showQuestion = useCallback(() => {
    anchor.current = "question";
    hold();
  }, [hold]);

  const jumpToLatest = useCallback(() => {
    anchor.current = isAnswering.current ? "end" : "question";
    hold();
  }, [hold, isAnswering]);

  const stopFollowing = useCallback(() => {
    anchor.current = null;
  }, []);

  useLayoutEffect(() => {
    // The results arrive under the words, and must not push those out of view.
    if (!answering && anchor.current === "end") anchor.current = null;
    hold();
  }, [answering, hold]);

  useLayoutEffect(() => {
    const box = scroller.current;
    if (!box?.firstElementChild) return;

    const onScroll = () => {
      // The box also moves when its content changes size, which is not the reader's doing.
      const byReader = box.scrollHeight === seen.current.height;
      if (byReader && Math.abs(box.scrollTop - seen.current.top) > 1) {
        const isAtEnd = endTop(box) - box.scrollTop < AT_END_PX;
        anchor.current = isAtEnd && isAnswering.current ? "end" : null;
      }
      hold();
    };
    // What the reader opens in a finished answer must not slide away from under the pointer.
    const onClick = () => {
      if (!isAnswering.current) stopFollowing();
    };
    const resizes = new ResizeObserver(hold);

    const listening = new AbortController();
    const options = { passive: true, signal: listening.signal };
    box.addEventListener("scroll", onScroll, options);
    box.addEventListener("wheel", stopFollowing, options);
    box.addEventListener("touchmove", stopFollowing, options);
    box.addEventListener("click", onClick, { ...options, capture: true });
    resizes.observe(box);
    resizes.observe(box.firstElementChild);
    return () => {
      listening.abort();
      resizes.disconnect();
    };
  }, [isAnswering, hold, stopFollowing]);

  return { scroller, away, showQuestion, jumpToLatest, stopFollowing };
}
