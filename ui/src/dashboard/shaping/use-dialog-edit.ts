import { useRef, useState } from "preact/hooks";
import { CONFLICT, hasStatus } from "../../api/http";
import type { Edit, Pins } from "../../api/types";
import { useAction } from "../../lib/use-action";
import type { Dashboard } from "../use-dashboard";
import type { Shaper } from "./shaper";

export interface ShapingProps {
  dashboard: Dashboard;
  pins: Pins;
  shaper: Shaper;
}

/** Saves a dialog's change and closes it. What changed behind the open dialog is not overwritten unasked. */
export function useDialogEdit({ dashboard, shaper }: ShapingProps) {
  const openedOn = useRef(dashboard.version);
  const [wasRefused, setWasRefused] = useState(false);
  const { busy, problem, run } = useAction();

  const close = () => {
    shaper.dialog.value = null;
  };

  const save = (edit: Edit, then?: (created: string | null) => void) =>
    run(async () => {
      try {
        const { created } = await shaper.edit(edit, wasRefused ? undefined : openedOn.current);
        close();
        then?.(created);
      } catch (error) {
        if (hasStatus(error, CONFLICT)) setWasRefused(true);
        throw error;
      }
    });

  return { busy, problem, save, close, verb: wasRefused ? "Save anyway" : "Save" };
}
