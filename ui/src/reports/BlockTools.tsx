import { ArrowDown, ArrowUp, Pencil, Plus, Trash2 } from "lucide-preact";
import type { BlockKind, BlockView, ReportView } from "../api/types";
import { IconButton } from "../widgets/IconButton";
import { Menu } from "../widgets/Menu";
import { notify } from "../widgets/notifications";
import { type Direction, move, withItsSection } from "./arrange";
import { goToBlock, type Report } from "./report";
import { TableOptions } from "./TableOptions";

const NAMES: Record<BlockKind, string> = {
  title: "title",
  summary: "summary",
  heading: "section",
  text: "text",
  chart: "chart",
  table: "table",
  caveats: "caveats",
  queries: "appendix",
};

interface Props {
  report: Report;
  view: ReportView;
  block: BlockView;
}

export function BlockTools(props: Props) {
  const { report, view, block } = props;
  const name = NAMES[block.kind];
  const hasCaption = block.kind === "chart" || block.kind === "table";
  const edited = hasCaption ? "caption" : block.kind === "heading" ? "heading" : name;

  async function remove() {
    const blocks = withItsSection(view.blocks, block);
    if (!(await report.change({ action: "remove", blocks }, "Removed."))) return;
    notify({ text: `Removed the ${name}. Undo brings it back.` });
    document.getElementById("report-undo")?.focus();
  }

  return (
    <div class="block-tools">
      <IconButton icon={Pencil} label={`Edit ${edited}`} onClick={() => report.edit(block)} />
      {block.table && <TableOptions report={report} id={block.id} table={block.table} />}
      <AddMenu {...props} />
      {block.kind !== "title" && (
        <>
          <MoveButton {...props} direction="up" />
          <MoveButton {...props} direction="down" />
          <IconButton
            icon={Trash2}
            label={`Remove ${name}`}
            // After the first click of a double click, another block's button lies here.
            onClick={({ detail }) => detail < 2 && remove()}
          />
        </>
      )}
    </div>
  );
}

function MoveButton({ report, view, block, direction }: Props & { direction: Direction }) {
  const change = move(view.blocks, block, direction);
  async function press() {
    if (change && (await report.change(change, `Moved ${direction}.`))) {
      goToBlock(block.id, `[data-move="${direction}"]`);
    }
  }
  return (
    <IconButton
      icon={direction === "up" ? ArrowUp : ArrowDown}
      label={`Move ${NAMES[block.kind]} ${direction}`}
      data-move={direction}
      aria-disabled={change === null}
      onClick={press}
    />
  );
}

/** What the report could show and does not, so that whatever was removed can come back. */
function missingBlocks({ blocks, results }: ReportView) {
  const has = (kind: BlockKind, key: string | null) =>
    blocks.some((block) => block.kind === kind && block.result === key);
  const candidates = [
    ...results.flatMap(({ key, heading }) => [
      { kind: "chart" as const, result: key, text: "", label: `Chart: ${heading}` },
      { kind: "table" as const, result: key, text: "", label: `Table: ${heading}` },
    ]),
    { kind: "caveats" as const, result: null, text: "Caveats", label: "Caveats" },
    { kind: "queries" as const, result: null, text: "Appendix: the queries", label: "Queries" },
  ];
  return candidates.filter(({ kind, result }) => !has(kind, result));
}

function AddMenu({ report, view, block }: Props) {
  function startTyping(kind: BlockKind) {
    report.draft.value = { block: block.id, isNew: true, kind, text: "" };
  }
  return (
    <Menu icon={Plus} label="Add below">
      <button type="button" onClick={() => startTyping("text")}>
        Text
      </button>
      <button type="button" onClick={() => startTyping("heading")}>
        Heading
      </button>
      {missingBlocks(view).map(({ label, ...added }) => (
        <button
          key={`${added.kind} ${added.result}`}
          type="button"
          onClick={() => report.change({ action: "add", after: block.id, ...added }, "Added.")}
        >
          {label}
        </button>
      ))}
    </Menu>
  );
}
