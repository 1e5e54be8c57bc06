import { withControlNames } from "../sources/reading-controls";
import { Notice } from "../widgets/Notice";
import { gatherCaveats } from "./gather-caveats";
import type { ResultMessage } from "./results";

interface Props {
  results: ResultMessage[];
}

export function Warnings({ results }: Props) {
  return (
    <>
      {gatherCaveats(results, "warnings").map((text) => (
        <Notice key={text} tone="warning">
          {text}
        </Notice>
      ))}
    </>
  );
}

export function Notes({ results }: Props) {
  const notes = gatherCaveats(results, "notes");
  if (notes.length === 0) return null;
  return (
    <div class="result-notes">
      {notes.map((text) => (
        <Notice key={text} tone="note">
          {withControlNames(text)}
        </Notice>
      ))}
    </div>
  );
}
