import type { Note } from "../api/types";
import { Notice } from "../widgets/Notice";

/** What the reader decided about a file. */
export function Notes({ notes }: { notes: Note[] }) {
  if (notes.length === 0) return null;
  return (
    <ul class="notes" aria-label="Notes">
      {notes.map(({ text, column }, index) => (
        <li key={index}>
          <Notice tone="note">
            {column && !text.includes(column) ? `${column}: ${text}` : text}
          </Notice>
        </li>
      ))}
    </ul>
  );
}
