import { useEffect, useRef, useState } from "preact/hooks";
import { toProblem } from "../api/http";

/** A call to another server, which may hang. Stop, a new call and closing the form each end it. */
export function useAttempt() {
  const [busy, setBusy] = useState(false);
  const [error, setError] = useState<string | null>(null);
  const running = useRef<AbortController | null>(null);
  useEffect(() => () => running.current?.abort(), []);

  /** Also clears the last error, which no longer describes the form. */
  function stop() {
    running.current?.abort();
    setBusy(false);
    setError(null);
  }

  async function run(action: (signal: AbortSignal) => Promise<unknown>): Promise<void> {
    stop();
    const controller = new AbortController();
    running.current = controller;
    setBusy(true);
    try {
      await action(controller.signal);
    } catch (failure) {
      if (!controller.signal.aborted) setError(toProblem(failure).error);
    }
    if (!controller.signal.aborted) setBusy(false);
  }

  return { busy, error, run, stop };
}
