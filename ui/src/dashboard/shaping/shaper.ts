import { signal } from "@preact/signals";
import { CONFLICT, hasStatus } from "../../api/http";
import type { DashboardEdited, DraftLook, Edit } from "../../api/types";
import { announce, attempt, notify } from "../../widgets/notifications";
import type { Dashboard } from "../use-dashboard";

export type OpenDialog =
  | { kind: "new tile"; look: DraftLook }
  | { kind: "new text"; isHeading: boolean }
  | { kind: "edit" | "rename tile"; tile: string }
  | { kind: "filters" | "rename" | "new tab" | "rename tab" };

/** Sends the owner's changes one at a time, each with the version that it was made on. */
export class Shaper {
  readonly dialog = signal<OpenDialog | null>(null);
  /** The tile whose grip gets the focus, once it is on the page. */
  readonly focusOn = signal<string | null>(null);
  private queue: Promise<unknown> = Promise.resolve();
  /** The versions that this page's own changes led to, by those that they were made on. */
  private readonly successors = new Map<number, number>();

  constructor(private readonly current: () => Dashboard) {}

  /** `seen` is the version on screen when the person began the change. */
  edit(edit: Edit, seen = this.current().version): Promise<DashboardEdited> {
    return this.send(seen, (version) => this.current().api.edit(version, edit));
  }

  /** Like `edit`, for a change that has no dialog to show a failure in. */
  async make(edit: Edit, done: string): Promise<DashboardEdited | undefined> {
    let edited: DashboardEdited | undefined;
    await attempt(async () => {
      edited = await this.edit(edit);
      announce(done);
    });
    return edited;
  }

  /** Makes a change that takes something away, and offers it back. */
  async remove(edit: Edit, done: string): Promise<void> {
    const edited = await this.make(edit, "");
    if (!edited) return;
    const run = () => this.travel("undo", edited.version);
    notify({ text: done, action: { label: "Undo", run } });
  }

  /** With `exactly`, only the change that led to that version is undone. */
  async travel(direction: "undo" | "redo", exactly?: number): Promise<void> {
    const { api, version: seen } = this.current();
    await attempt(async () => {
      await this.send(seen, (version) => api.travel(direction, exactly ?? version));
      announce(direction === "undo" ? "Undone." : "Redone.");
    });
  }

  private send(seen: number, request: (version: number) => Promise<DashboardEdited>) {
    const sent = this.queue.then(async () => {
      let version = seen;
      while (this.successors.has(version)) version = this.successors.get(version) as number;
      try {
        const edited = await request(version);
        if (edited.version > version) this.successors.set(version, edited.version);
        this.current().reload();
        return edited;
      } catch (error) {
        if (hasStatus(error, CONFLICT)) this.current().reload();
        throw error;
      }
    });
    this.queue = sent.catch(() => {});
    return sent;
  }
}
