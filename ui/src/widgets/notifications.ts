import { signal } from "@preact/signals";
import { toProblem } from "../api/http";

export interface Toast {
  text: string;
  failure?: boolean;
  link?: { label: string; href: string };
  action?: { label: string; run: () => unknown };
}

export const toast = signal<Toast | null>(null);
export const announcement = signal({ text: "", count: 0 });

export function notify(message: Toast): void {
  toast.value = message;
}

/** Tells screen readers what sighted people can see happen. */
export function announce(text: string): void {
  announcement.value = { text, count: announcement.peek().count + 1 };
}

/** Runs an action that has no place of its own to show a failure. Resolves to whether it worked. */
export async function attempt(action: () => Promise<unknown>): Promise<boolean> {
  try {
    await action();
    return true;
  } catch (error) {
    notify({ text: toProblem(error).error, failure: true });
    return false;
  }
}
