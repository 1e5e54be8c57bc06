import { useCallback, useEffect, useMemo, useRef } from "preact/hooks";
import { type Loaded, useLoad } from "../lib/use-load";

/** Catches a change that was made in another browser. */
const REFRESH_MS = 30_000;

/**
 * A list in the sidebar that other tabs may change too. Reloading it has them reload theirs.
 * It keeps its identity until something in it changes, so that readers of the context can rest.
 */
export function useSharedList<T>(
  name: string,
  load: (signal: AbortSignal) => Promise<T>,
): Loaded<T> {
  const { data, error, loading, reload: reloadHere } = useLoad(name, load);
  const otherTabs = useRef<BroadcastChannel | null>(null);

  useEffect(() => {
    const refresh = () => {
      if (!document.hidden) reloadHere();
    };
    const channel = new BroadcastChannel(`candela ${name}`);
    channel.onmessage = refresh;
    otherTabs.current = channel;
    const listening = new AbortController();
    document.addEventListener("visibilitychange", refresh, { signal: listening.signal });
    window.addEventListener("focus", refresh, { signal: listening.signal });
    const timer = setInterval(refresh, REFRESH_MS);
    return () => {
      otherTabs.current = null;
      channel.close();
      listening.abort();
      clearInterval(timer);
    };
  }, [name, reloadHere]);

  const reload = useCallback(() => {
    reloadHere();
    otherTabs.current?.postMessage("changed");
  }, [reloadHere]);
  return useMemo(() => ({ data, error, loading, reload }), [data, error, loading, reload]);
}
