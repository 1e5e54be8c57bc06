import { useState } from "preact/hooks";
import type { Edit } from "../../api/types";
import { submitting } from "../../lib/events";
import { Dialog } from "../../widgets/Dialog";
import { Failure } from "../../widgets/Notice";
import { FiltersDialog } from "./FiltersDialog";
import type { OpenDialog } from "./shaper";
import { TileEditor } from "./TileEditor";
import { type ShapingProps, useDialogEdit } from "./use-dialog-edit";

/** The dialog that is open, if any. */
export function ShapingDialog(props: ShapingProps) {
  const dialog = props.shaper.dialog.value;
  return dialog && <Chosen {...props} dialog={dialog} />;
}

function Chosen({ dialog, ...props }: ShapingProps & { dialog: OpenDialog }) {
  const { dashboard, pins, shaper } = props;
  const { board } = dashboard;
  // What the dialog is about stays as it was, also if it is removed elsewhere meanwhile.
  const [section] = useState(board.sections[dashboard.tab]);
  const [outline] = useState(pins.tiles.find(({ id }) => "tile" in dialog && id === dialog.tile));
  const tab = section?.id ?? "";
  const focusOn = (tile: string | null) => {
    shaper.focusOn.value = tile;
  };

  switch (dialog.kind) {
    case "filters":
      return <FiltersDialog {...props} />;
    case "new tile":
      return (
        <TileEditor {...props} tab={tab} initial={{ title: null, sql: "", look: dialog.look }} />
      );
    case "rename":
      return (
        <WordsDialog
          {...props}
          title="Rename dashboard"
          initial={board.title}
          edit={(title) => ({ action: "rename", title })}
        />
      );
    case "new tab":
      return (
        <WordsDialog
          {...props}
          title="Add a tab"
          edit={(title) => ({ action: "add_tab", title })}
          onSaved={(id) => id && dashboard.showTab(id)}
        />
      );
    case "rename tab":
      return (
        <WordsDialog
          {...props}
          title="Rename tab"
          initial={section?.title}
          edit={(title) => ({ action: "rename_tab", tab, title })}
        />
      );
    case "new text":
      return (
        <WordsDialog
          {...props}
          title={dialog.isHeading ? "Add a heading" : "Add text"}
          kind={dialog.isHeading ? "Heading" : "Text"}
          edit={(text) => ({ action: "add_text", tab, text, is_heading: dialog.isHeading })}
          onSaved={focusOn}
        />
      );
    case "rename tile": {
      const tiles = section?.cards.flatMap(({ rows }) => rows.flat());
      return (
        <WordsDialog
          {...props}
          title="Rename tile"
          initial={tiles?.find(({ id }) => id === dialog.tile)?.title ?? ""}
          ifEmpty="Leave it empty for a title from what the tile shows."
          edit={(title) => ({ action: "rename_tile", tile: dialog.tile, title })}
        />
      );
    }
    case "edit":
      if (outline?.kind === "pin") {
        return <TileEditor {...props} tab={tab} tile={outline.id} initial={outline.draft} />;
      }
      return (
        <WordsDialog
          {...props}
          title={outline?.is_heading ? "Edit heading" : "Edit text"}
          kind={outline?.is_heading ? "Heading" : "Text"}
          initial={outline?.text}
          edit={(text) => ({ action: "set_text", tile: dialog.tile, text })}
        />
      );
  }
}

interface WordsProps extends ShapingProps {
  title: string;
  kind?: "Title" | "Heading" | "Text";
  initial?: string;
  /** Allows no words, and says what that means. */
  ifEmpty?: string;
  edit: (words: string) => Edit;
  onSaved?: (created: string | null) => void;
}

function WordsDialog(props: WordsProps) {
  const { title, kind = "Title", initial = "", ifEmpty, edit, onSaved } = props;
  const [words, setWords] = useState(initial);
  const { busy, problem, save, close, verb } = useDialogEdit(props);
  const input = {
    "data-autofocus": true,
    value: words,
    onInput: (event: Event) => setWords((event.currentTarget as HTMLInputElement).value),
  };
  const hint = kind === "Text" ? "Markdown works: **bold**, lists and links." : ifEmpty;
  return (
    <Dialog title={title} onClose={close}>
      <form class="stack" onSubmit={submitting(() => save(edit(words.trim()), onSaved))}>
        <div class="field">
          <label for="shaping-words">{kind}</label>
          {kind === "Text" ? (
            <textarea id="shaping-words" dir="auto" rows={7} {...input} />
          ) : (
            <input id="shaping-words" dir="auto" {...input} />
          )}
        </div>
        <Failure message={problem?.error} />
        <div class="button-row end">
          {hint && <p class="hint">{hint}</p>}
          <button
            type="submit"
            class="button primary"
            disabled={busy || !(ifEmpty || words.trim())}
          >
            {verb}
          </button>
        </div>
      </form>
    </Dialog>
  );
}
