// Unsent text, kept for each conversation. The null id is the chat that has none yet.
import { forgetStartingWith, recall, remember } from "../lib/storage";

export function loadDraft(id: string | null): string {
  return recall(`draft:${id ?? "new"}`) ?? "";
}

export function saveDraft(id: string | null, text: string): void {
  remember(`draft:${id ?? "new"}`, text);
}

export function forgetDraft(id: string | null): void {
  saveDraft(id, "");
}

export function forgetAllDrafts(): void {
  forgetStartingWith("draft:");
}
