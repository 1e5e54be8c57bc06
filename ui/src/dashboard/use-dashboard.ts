import { useEffect, useMemo, useState } from "preact/hooks";
import { type DashboardApi, dashboardApi } from "../api/dashboard";
import { hasStatus } from "../api/http";
import type { DashboardState, JsonValue, Values } from "../api/types";
import { replaceAddress } from "../app/navigation";
import { dashboardPath } from "../app/route";
import { sameJson } from "../lib/json";
import { TYPING_PAUSE_MS } from "../lib/use-debounced";
import { useLatest } from "../lib/use-latest";
import { useLoad } from "../lib/use-load";
import { followDashboard } from "./live";
import { searchFromState, stateFromSearch } from "./url-state";

const WATCH_MS = 2000;

export interface Dashboard extends DashboardState {
  api: DashboardApi;
  /** The state that `board` was computed for. */
  state: Values;
  /** The state as the visitor has set it, which may be ahead of `state`. */
  draft: Values;
  /** Whether the draft has yet to be applied. */
  dirty: boolean;
  /** An undefined value removes the key. */
  change(key: string, value: JsonValue | undefined): void;
  /** Like `change`, but waits neither for a pause nor for Update. */
  changeNow(key: string, value: JsonValue | undefined): void;
  /** The index of the section that shows, where the sections are tabs. */
  tab: number;
  /** Takes a section's id. */
  showTab(id: string): void;
  apply(): void;
  reset(): void;
  reload(): void;
}

function refreshInterval({ board, watched }: DashboardState): number {
  const intervals = board.sections.map(({ refresh_ms }) => refresh_ms ?? Infinity);
  return Math.min(watched ? WATCH_MS : Infinity, ...intervals);
}

function withValue(values: Values, key: string, value: JsonValue | undefined): Values {
  const { [key]: _old, ...others } = values;
  return value === undefined ? others : { ...others, [key]: value };
}

/** Loads a dashboard, keeps it fresh, and keeps the visitor's state in the URL. */
export function useDashboard(id: string) {
  const api = useMemo(() => dashboardApi(id), [id]);
  const [draft, setDraft] = useState(() => stateFromSearch(location.search));
  const [applied, setApplied] = useState(draft);
  const search = searchFromState(applied);
  const [tabId, setTabId] = useState(() => /^#tab-([\w-]+)$/.exec(location.hash)?.[1]);
  const [gone, setGone] = useState(false);
  const { data, error, loading, reload } = useLoad(gone ? null : search, async (signal) => {
    try {
      return { ...(await api.load(applied, signal)), state: applied };
    } catch (failure) {
      if (hasStatus(failure, 404)) setGone(true);
      throw failure;
    }
  });

  const latestVersion = useLatest(data?.version);
  const isFollowed = !gone && data !== undefined && (data.read_only || data.pins !== null);
  useEffect(() => {
    if (!isFollowed) return;
    const version = () => latestVersion.current;
    return followDashboard(api.eventsUrl(), { version, reload, gone: () => setGone(true) });
  }, [isFollowed, api, reload, latestVersion]);

  const manual = data?.board.manual ?? false;
  useEffect(() => {
    if (manual) return;
    const timer = setTimeout(() => setApplied(draft), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [draft, manual]);

  useEffect(() => {
    if (search !== location.search) replaceAddress(dashboardPath(id) + search + location.hash);
  }, [id, search]);

  // Timed from the last reply, so that a slow source is not asked again before it has answered.
  const interval = data ? refreshInterval(data) : Infinity;
  useEffect(() => {
    if (loading || interval === Infinity) return;
    const timer = setTimeout(reload, interval);
    return () => clearTimeout(timer);
  }, [loading, interval, reload]);

  function reset() {
    setDraft({});
    setApplied({});
  }

  function showTab(id: string) {
    setTabId(id);
    history.replaceState(null, "", `${location.pathname}${location.search}#tab-${id}`);
  }

  const shown = gone ? undefined : data;
  const dashboard: Dashboard | undefined = shown && {
    ...shown,
    tab: Math.max(
      0,
      shown.board.sections.findIndex(({ id }) => id === tabId),
    ),
    showTab,
    // Pins are what the owner can change.
    pins: shown.read_only ? null : shown.pins,
    api,
    draft,
    dirty: !sameJson(draft, applied),
    change: (key, value) => setDraft((values) => withValue(values, key, value)),
    changeNow(key, value) {
      setDraft((values) => withValue(values, key, value));
      setApplied((values) => withValue(values, key, value));
    },
    apply: () => setApplied(draft),
    reset,
    reload,
  };
  return { dashboard, gone, error, loading, reload, reset: search ? reset : undefined };
}
