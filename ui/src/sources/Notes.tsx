import { useState } from "preact/hooks";
import type { Note } from "../api/types";
import { Notice } from "../widgets/Notice";
import { aroundControl, CONTROLS, type Control } from "./reading-controls";

const MOST_AT_FIRST = 3;

interface Props {
  notes: Note[];
  /** Shows the control that a note is about. Without it, notes have no links. */
  onControl?: (control: Control) => void;
}

/** What the reader decided about a file. */
export function Notes({ notes, onControl }: Props) {
  const [all, setAll] = useState(false);
  if (notes.length === 0) return null;
  const shown = all ? notes : notes.slice(0, MOST_AT_FIRST);
  return (
    <ul class="notes" aria-label="Notes">
      {shown.map((note, index) => (
        <li key={index}>
          <Notice tone="note">
            {note.column && !note.text.includes(note.column) && `${note.column}: `}
            <NoteText note={note} onControl={onControl} />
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

function NoteText({ note, onControl }: { note: Note } & Pick<Props, "onControl">) {
  const parts = aroundControl(note);
  if (!parts || !onControl) return <>{note.text}</>;
  return (
    <>
      {parts.before}
      <button type="button" class="link-button" onClick={() => onControl(parts.control)}>
        {CONTROLS[parts.control]}
      </button>
      {parts.after}
    </>
  );
}
