import { effect, signal } from "@preact/signals";
import { mediaSignal } from "../lib/media";

/** A side panel is docked and open where it fits, and a closed drawer where it does not. */
function panel(minimumWidth: number) {
  const docked = mediaSignal(`(min-width: ${minimumWidth}px)`);
  const open = signal(false);
  effect(() => {
    open.value = docked.value;
  });
  return {
    docked,
    open,
    show() {
      open.value = true;
    },
    toggle() {
      open.value = !open.value;
    },
    closeDrawer() {
      if (!docked.peek()) open.value = false;
    },
  };
}

export const navigationPanel = panel(860);
export const sourcesPanel = panel(1180);
