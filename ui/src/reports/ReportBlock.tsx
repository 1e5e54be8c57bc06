import { X } from "lucide-preact";
import type { BlockView, ReportView } from "../api/types";
import { SqlText } from "../editor/SqlText";
import { IconButton } from "../widgets/IconButton";
import { Notice } from "../widgets/Notice";
import { BlockEditor } from "./BlockEditor";
import { BlockTools } from "./BlockTools";
import { Line, Prose } from "./Prose";
import { ReportChart } from "./ReportChart";
import { ReportTable } from "./ReportTable";
import { blockElementId, goToBlock, type Report } from "./report";

const AS_OF = new Intl.DateTimeFormat(undefined, { dateStyle: "long", timeStyle: "short" });

interface Props {
  report: Report;
  view: ReportView;
  block: BlockView;
}

export function ReportBlock(props: Props) {
  const { report, view, block } = props;
  const draft = report.draft.value;
  const ownDraft = draft?.block === block.id ? draft : null;
  const isEdited = ownDraft !== null && !ownDraft.isNew;
  const isEmpty =
    (block.kind === "caveats" && block.caveats.length === 0) ||
    (block.kind === "queries" && block.queries.length === 0);
  if (isEmpty && !report.showsTools.value && !ownDraft) return null;

  return (
    <>
      <div id={blockElementId(block.id)} class={`report-block ${block.kind}-block`} tabIndex={-1}>
        {block.kind === "summary" && <h3 class="eyebrow">Summary</h3>}
        {isEdited ? <BlockEditor report={report} draft={ownDraft} /> : <Words {...props} />}
        {!isEdited && block.outdated && <Outdated {...props} />}
        {block.problem && <Notice tone="warning">{block.problem}</Notice>}
        <Contents {...props} />
        {isEmpty && <p class="hint">There are none, so readers do not see this block.</p>}
        {!view.read_only && !draft && <BlockTools {...props} />}
      </div>
      {ownDraft?.isNew && (
        <div class="report-block">
          <BlockEditor report={report} draft={ownDraft} />
        </div>
      )}
    </>
  );
}

function Words({ report, block }: Props) {
  switch (block.kind) {
    case "title":
      return (
        <h2 dir="auto">
          <Line block={block} />
        </h2>
      );
    case "summary":
    case "text":
      return <Prose block={block} onFigure={(figure) => report.cite(figure)} />;
    case "chart":
    case "table":
      if (!block.text) return null;
      return (
        <p class="caption" dir="auto">
          <Line block={block} />
        </p>
      );
    default:
      return (
        <h3 dir="auto">
          <Line block={block} />
        </h3>
      );
  }
}

function Contents(props: Props) {
  const { report, view, block } = props;
  if (block.kind === "title" && view.data_as_of) {
    return <p class="dateline">Data as of {AS_OF.format(new Date(view.data_as_of))}</p>;
  }
  if (block.kind === "chart" && block.rows_version) {
    return <ReportChart report={report} block={block} />;
  }
  if (block.table) {
    const cited = report.cited.value;
    const cells = cited?.result === block.result ? cited.cells : [];
    return <ReportTable table={block.table} label={block.text || "Table"} cited={cells} />;
  }
  if (block.caveats.length > 0) return <Caveats {...props} />;
  return (
    <>
      {block.queries.map(({ result, heading, sql }) => (
        <div key={result} class="report-query">
          <h4 dir="auto">{heading}</h4>
          {sql ? <SqlText sql={sql} /> : <p class="hint">These rows were made by a program.</p>}
        </div>
      ))}
    </>
  );
}

function Caveats({ report, view, block }: Props) {
  async function dismiss(caveat: string) {
    if (await report.change({ action: "dismiss", caveat }, "Removed.")) goToBlock(block.id);
  }
  return (
    <ul>
      {block.caveats.map(({ text, about }) => (
        <li key={text}>
          {text} {about.length > 0 && <span class="about">({about.join("; ")})</span>}
          {!view.read_only && report.showsTools.value && (
            <IconButton icon={X} label="Remove this caveat" onClick={() => dismiss(text)} />
          )}
        </li>
      ))}
    </ul>
  );
}

function Outdated({ report, view, block }: Props) {
  async function rewrite() {
    const change = { action: "rewrite", block: block.id } as const;
    if (await report.change(change, "Rewritten.")) goToBlock(block.id);
  }
  return (
    <Notice tone="warning">
      <strong>Out of date.</strong> {block.outdated}
      {!view.read_only && !report.draft.value && (
        <span class="report-remedies">
          {block.can_rewrite && (
            <button type="button" class="link-button" onClick={rewrite}>
              Rewrite from the data
            </button>
          )}
          <button type="button" class="link-button" onClick={() => report.edit(block)}>
            Edit the text
          </button>
        </span>
      )}
    </Notice>
  );
}
