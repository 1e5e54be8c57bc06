import { useState } from "preact/hooks";
import type { Note } from "../api/types";
import { Notice } from "../widgets/Notice";

const MOST_AT_FIRST = 3;

/** What the reader decided about a file. */
export function Notes({ notes }: { notes: Note[] }) {
  const [all, setAll] = useState(false);
  if (notes.length === 0) return null;
  const shown = all ? notes : notes.slice(0, MOST_AT_FIRST);
  return (
    <ul class="notes" aria-label="Notes">
      {shown.map(({ text, column }, index) => (
        <li key={index}>
          <Notice tone="note">
            {column && !text.includes(column) ? `${column}: ${text}` : text}
          </Notice>
        </li>
      ))}
      {shown.length < notes.length && (
        <li class="hint">
          <button type="button" class="link-button" onClick={() => setAll(true)}>
            Show all {notes.length} notes
          </button>
        </li>
      )}
    </ul>
  );
}
