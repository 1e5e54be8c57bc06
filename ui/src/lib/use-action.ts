import { useState } from "preact/hooks";
import { toProblem } from "../api/http";
import type { Problem } from "../api/types";

/** Tracks a change that a person asked for, so that its failure can be shown in place. */
export function useAction() {
  const [busy, setBusy] = useState(false);
  const [problem, setProblem] = useState<Problem | null>(null);

  async function run(action: () => Promise<unknown>): Promise<void> {
    setBusy(true);
    setProblem(null);
    try {
      await action();
    } catch (error) {
      setProblem(toProblem(error));
    } finally {
      setBusy(false);
    }
  }

  return { busy, problem, run };
}
