import { computed, type Signal, signal } from "@preact/signals";
import { CONFLICT, hasStatus, toProblem } from "../api/http";
import { type ReportApi, reportApi } from "../api/reports";
import type {
  BlockKind,
  BlockView,
  Figure,
  RefreshOutcome,
  ReportChange,
  ReportView,
} from "../api/types";
import { announce, attempt, notify } from "../widgets/notifications";
import { reportsVersion } from "./ReportList";

/** A text that is being typed: in place of a block's own, or for a new block after it. */
export interface Draft {
  block: number;
  isNew: boolean;
  kind: BlockKind;
  text: string;
}

const BLOCK_GONE =
  "The report has changed since you opened it, and this block is gone. Your text is under the title.";

/** By report, so that a look at another page loses nothing that was typed. */
const drafts = new Map<string, Signal<Draft | null>>();

export const blockElementId = (id: number) => `report-block-${id}`;

/** The state of the open report. */
export class Report {
  readonly api: ReportApi;
  readonly view = signal<ReportView | null>(null);
  readonly error = signal<string | null>(null);
  readonly draft: Signal<Draft | null>;
  /** Whether every block shows its tools. Otherwise only that under the pointer does. */
  readonly showsTools = signal(false);
  readonly refreshing = signal<AbortController | null>(null);
  readonly outcome = signal<RefreshOutcome | null>(null);
  /** The figure that was last pressed. */
  readonly cited = signal<Figure | null>(null);
  private readonly saving = signal(false);
  readonly busy = computed(() => this.saving.value || this.refreshing.value !== null);

  constructor(name: string) {
    this.api = reportApi(name);
    this.draft = drafts.get(name) ?? signal(null);
    drafts.set(name, this.draft);
  }

  async load(): Promise<void> {
    try {
      this.show(await this.api.load());
    } catch (error) {
      if (hasStatus(error, 404)) this.view.value = null;
      this.error.value = toProblem(error).error;
    }
  }

  private show(view: ReportView): void {
    const earlier = this.view.peek();
    this.error.value = null;
    if (earlier && earlier.version > view.version) return;
    if (earlier && earlier.title !== view.title) reportsVersion.value += 1;
    this.cited.value = null;
    this.view.value = view;
    this.rescueDraft(view);
  }

  /** If another tab has removed the block, what was typed becomes a new text under the title. */
  private rescueDraft({ blocks }: ReportView): void {
    const draft = this.draft.peek();
    if (!draft || !blocks[0] || blocks.some(({ id }) => id === draft.block)) return;
    this.draft.value = { ...draft, block: blocks[0].id, isNew: true, kind: "text" };
    notify({ text: BLOCK_GONE, failure: true });
  }

  /** After a refusal of a change to an old version, the newest version is shown. */
  async send(change: ReportChange): Promise<void> {
    const view = this.view.peek();
    if (!view) return;
    this.saving.value = true;
    try {
      this.show(await this.api.change(view.version, change));
      this.outcome.value = null;
    } catch (error) {
      if (hasStatus(error, CONFLICT)) await this.load();
      throw error;
    } finally {
      this.saving.value = false;
    }
  }

  /** Resolves to whether the change was made. `done` is told to screen readers. */
  async change(change: ReportChange, done: string): Promise<boolean> {
    if (this.busy.peek()) return false;
    const worked = await attempt(() => this.send(change));
    if (worked) announce(done);
    return worked;
  }

  async refresh(): Promise<void> {
    if (this.busy.peek()) return;
    const controller = new AbortController();
    this.refreshing.value = controller;
    this.outcome.value = null;
    try {
      const { report, outcome } = await this.api.refresh(controller.signal);
      this.show(report);
      this.outcome.value = outcome;
    } catch (error) {
      if (!controller.signal.aborted) notify({ text: toProblem(error).error, failure: true });
      await this.load();
    } finally {
      this.refreshing.value = null;
    }
  }

  edit({ id, kind, text }: BlockView): void {
    this.draft.value = { block: id, isNew: false, kind, text };
  }

  /** Brings a figure's cell into view, or else the chart or the query that it is from. */
  cite(figure: Figure): void {
    const blocks = this.view.peek()?.blocks ?? [];
    const ofResult = blocks.filter(({ result }) => result === figure.result);
    const showsCell = ({ table }: BlockView) =>
      figure.cells.some(
        ({ row, column }) =>
          table?.rows[row] && table.columns.some(({ position }) => position === column),
      );
    const target =
      ofResult.find(showsCell) ??
      ofResult.find(({ kind }) => kind === "chart" || kind === "table") ??
      blocks.find(({ kind }) => kind === "queries");
    this.cited.value = figure;
    if (!target?.table || !showsCell(target)) {
      notify({ text: `${figure.reason}, from a cell that no table here shows.` });
    }
    if (target) goToBlock(target.id, ".cited");
  }
}

/** Waits for the next drawing, in which the block may be new or have moved. */
export function goToBlock(id: number, inner?: string): void {
  requestAnimationFrame(() => {
    const block = document.getElementById(blockElementId(id));
    const target = (inner && block?.querySelector<HTMLElement>(inner)) || block;
    target?.focus({ preventScroll: true });
    target?.scrollIntoView({ block: "nearest" });
  });
}
