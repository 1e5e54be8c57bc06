import { useEffect, useMemo } from "preact/hooks";
import type { RefreshOutcome, ReportView } from "../api/types";
import { PageHeader } from "../app/PageHeader";
import { plural } from "../lib/format";
import { SharedNote } from "../sharing/SharedNote";
import { Failure, Loading, Notice } from "../widgets/Notice";
import { ReportBlock } from "./ReportBlock";
import { ReportTools } from "./ReportTools";
import { goToBlock, Report } from "./report";
import "./reports.css";

export function ReportPage({ id }: { id: string }) {
  const report = useMemo(() => new Report(id), [id]);
  const view = report.view.value;

  useEffect(() => {
    // Another tab, or a scheduled command, may have changed it. A draft keeps the version that it began on.
    const catchUp = () => report.draft.peek() || report.busy.peek() || void report.load();
    const warnOfDraft = (event: Event) => report.draft.peek()?.text && event.preventDefault();
    void report.load();
    addEventListener("focus", catchUp);
    addEventListener("beforeunload", warnOfDraft);
    return () => {
      removeEventListener("focus", catchUp);
      removeEventListener("beforeunload", warnOfDraft);
    };
  }, [report]);

  return (
    <main class="page report-page" tabIndex={-1}>
      <PageHeader title={view?.title ?? "Report"}>
        {view && <ReportTools report={report} view={view} id={id} />}
      </PageHeader>
      {view?.read_only && <SharedNote subject="report" />}
      <div role="status">{view && <Status view={view} outcome={report.outcome.value} />}</div>
      <div class="report-desk">
        <Failure message={report.error.value} retry={() => report.load()} />
        {!view && !report.error.value && <Loading />}
        {view && (
          <article class={report.showsTools.value ? "report shows-tools" : "report"}>
            {view.blocks.map((block) => (
              <ReportBlock key={block.id} report={report} view={view} block={block} />
            ))}
          </article>
        )}
      </div>
    </main>
  );
}

function whatRefreshDid({ changed, failures }: RefreshOutcome): string {
  if (changed > 0) return `Refreshed: ${plural(changed, "result")} changed.`;
  return failures.length > 0 ? "" : "Refreshed: the data has not changed.";
}

function Status({ view, outcome }: { view: ReportView; outcome: RefreshOutcome | null }) {
  const outdated = view.blocks.filter((block) => block.outdated !== null);
  const [first] = outdated;
  if (!outcome && !first) return null;
  const sentences = outcome ? [whatRefreshDid(outcome), ...outcome.failures, ...outcome.notes] : [];
  if (first) sentences.push(`${plural(outdated.length, "text is", "texts are")} out of date.`);
  return (
    <div class="report-status">
      <Notice tone={first || outcome?.failures.length ? "warning" : "note"}>
        {sentences.join(" ").trim()}{" "}
        {first && (
          <button type="button" class="link-button" onClick={() => goToBlock(first.id)}>
            Show
          </button>
        )}
      </Notice>
    </div>
  );
}
