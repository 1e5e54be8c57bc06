import type { RefObject } from "preact";
import { useEffect, useState } from "preact/hooks";

const LOOK_EVERY_MS = 50;
/** The longest that a slow chart or table keeps what lies below it from being seen. */
const LONGEST_MS = 1500;

/** Whether an answer that is complete still loads its charts and tables for the first time. */
export function useArrival(turn: RefObject<HTMLElement | null>, complete: boolean): boolean {
  const [arrived, setArrived] = useState(false);
  const arriving = complete && !arrived;
  useEffect(() => {
    if (!arriving) return;
    const deadline = performance.now() + LONGEST_MS;
    const timer = setInterval(() => {
      const isLoading = turn.current?.querySelector(".loading, .chart:empty");
      if (!isLoading || performance.now() > deadline) setArrived(true);
    }, LOOK_EVERY_MS);
    return () => clearInterval(timer);
  }, [turn, arriving]);
  return arriving;
}
