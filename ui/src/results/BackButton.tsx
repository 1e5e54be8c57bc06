import { Undo2 } from "lucide-preact";
import { useEffect, useRef } from "preact/hooks";
import type { Citation } from "../feed/results";

/** Leads from a cited result back to the figure or link that was pressed. */
export function BackButton({ citation }: { citation: Citation }) {
  const ref = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    ref.current?.focus({ preventScroll: true });
    if (citation.cells.length === 0) ref.current?.scrollIntoView({ block: "center" });
  }, [citation]);

  function goBack() {
    citation.origin.focus({ preventScroll: true });
    citation.origin.scrollIntoView({ block: "center" });
  }

  return (
    <button ref={ref} type="button" class="link-button back-to-text" onClick={goBack}>
      <Undo2 />
      Back to the text
    </button>
  );
}
