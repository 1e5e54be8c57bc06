// The ways into reports. What lies behind them is loaded on demand.
import { useComputed } from "@preact/signals";
import { FileText } from "lucide-preact";
import { useState } from "preact/hooks";
import { useChat } from "../chat/chat";
import { useLoad } from "../lib/use-load";
import { Failure, Loading } from "../widgets/Notice";
import { attempt } from "../widgets/notifications";

export function LazyReportPage({ id }: { id: string }) {
  const { data, error } = useLoad("page", () => import("./ReportPage"));
  if (data) return <data.ReportPage id={id} />;
  return (
    <main class="centered" tabIndex={-1}>
      {error ? <Failure message={error} retry={() => location.reload()} /> : <Loading />}
    </main>
  );
}

export function ReportButton() {
  const chat = useChat();
  const [loaded, setLoaded] = useState<typeof import("./NewReportDialog")>();
  const hasAnswers = useComputed(() => chat.results.value.some(({ item }) => !item.probe)).value;
  if (!hasAnswers) return null;
  return (
    <>
      <button
        type="button"
        class="button quiet"
        aria-label="Write a report"
        disabled={chat.busy.value}
        onClick={() => attempt(() => import("./NewReportDialog").then(setLoaded))}
      >
        <FileText />
        <span class="wide-only">Report</span>
      </button>
      {loaded && <loaded.NewReportDialog onClose={() => setLoaded(undefined)} />}
    </>
  );
}
