import { computed, effect, signal } from "@preact/signals";
import { mediaSignal } from "../lib/media";
import { recall, remember } from "../lib/storage";

export type Theme = "light" | "dark";

export function asTheme(name: string | null | undefined): Theme | null {
  return name === "light" || name === "dark" ? name : null;
}

const systemIsDark = mediaSignal("(prefers-color-scheme: dark)");
const chosen = signal(asTheme(recall("theme")));

/** What the open dashboard asks for. The visitor's own choice wins over it. */
export const suggestedTheme = signal<Theme | null>(null);

const theme = computed<Theme>(
  () => chosen.value ?? suggestedTheme.value ?? (systemIsDark.value ? "dark" : "light"),
);

export function toggleTheme(): void {
  chosen.value = theme.value === "dark" ? "light" : "dark";
  remember("theme", chosen.value);
}

export function applyTheme(): void {
  effect(() => {
    document.documentElement.dataset.theme = theme.value;
  });
}

export function useTheme(): Theme {
  return theme.value;
}
