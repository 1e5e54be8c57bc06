const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 5000;

type News = { type: "current"; version: number; edition: string } | { type: "gone" };

export interface DashboardListener {
  /** The version that the page shows. */
  version(): number | undefined;
  reload(): void;
  gone(): void;
}

/** Follows a dashboard's changes until the returned function is called. */
export function followDashboard(url: string, listener: DashboardListener): () => void {
  let source: EventSource | undefined;
  let retry: ReturnType<typeof setTimeout> | undefined;
  let wait = FIRST_RETRY_MS;
  let edition: string | undefined;
  let wasLost = false;

  function disconnect() {
    source?.close();
    clearTimeout(retry);
  }

  function hear(news: News) {
    if (news.type === "gone") return listener.gone();
    const hasOtherTables = edition !== undefined && edition !== news.edition;
    if (wasLost || hasOtherTables || news.version !== listener.version()) listener.reload();
    edition = news.edition;
    wasLost = false;
    wait = FIRST_RETRY_MS;
  }

  // Browsers allow six connections to a host, so streams in background tabs would block the rest.
  function connect() {
    disconnect();
    if (document.hidden) return;
    source = new EventSource(url);
    source.onmessage = ({ data }) => hear(JSON.parse(data));
    source.onerror = () => {
      disconnect();
      wasLost = true;
      // A stream does not tell why it was refused. Loading the dashboard does.
      retry = setTimeout(() => {
        listener.reload();
        connect();
      }, wait);
      wait = Math.min(wait * 2, LONGEST_RETRY_MS);
    };
  }

  function onVisibility() {
    if (!document.hidden) listener.reload();
    connect();
  }
  document.addEventListener("visibilitychange", onVisibility);
  connect();

  return () => {
    document.removeEventListener("visibilitychange", onVisibility);
    disconnect();
  };
}
