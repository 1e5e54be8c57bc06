import { signal } from "@preact/signals";
import { FileText } from "lucide-preact";
import { useEffect } from "preact/hooks";
import { apiUrl, get } from "../api/http";
import type { ReportSummary } from "../api/types";
import { place } from "../app/navigation";
import { reportPath } from "../app/route";
import { useWorkspace } from "../app/workspace";
import { useLoad } from "../lib/use-load";
import { Failure } from "../widgets/Notice";

/** Goes up whenever this page makes, renames or deletes a report. */
export const reportsVersion = signal(0);

export function ReportList() {
  const { route } = place.value;
  const { data, error, reload } = useLoad(`reports ${reportsVersion.value}`, (signal) =>
    get<ReportSummary[]>(apiUrl(["reports"]), signal),
  );
  // A turn may write a report, and the conversations are listed anew when one ends.
  const conversations = useWorkspace().conversations.data;
  useEffect(() => {
    if (conversations) reload();
  }, [conversations, reload]);

  if (!data?.length) return <Failure message={error} retry={reload} />;
  return (
    <section>
      <h2 class="eyebrow">Reports</h2>
      <ul aria-label="Reports">
        {data.map(({ id, title }) => (
          <li key={id}>
            <a
              class="nav-item"
              href={reportPath(id)}
              title={title}
              aria-current={route.page === "report" && route.id === id && "page"}
            >
              <FileText />
              <span class="truncate">{title}</span>
            </a>
          </li>
        ))}
      </ul>
    </section>
  );
}
