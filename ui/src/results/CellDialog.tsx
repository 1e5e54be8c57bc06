import { plural } from "../lib/format";
import { useLoad } from "../lib/use-load";
import { CopyButton } from "../widgets/CopyButton";
import { Dialog } from "../widgets/Dialog";
import { Failure, Loading } from "../widgets/Notice";
import { Scrollable } from "../widgets/Scrollable";

/** Laying out more text than this would freeze the page. */
const LONGEST_SHOWN = 500_000;

interface Props {
  title: string;
  load: (signal: AbortSignal) => Promise<string>;
  onClose: () => void;
}

/** The whole of a cell that is too long for its table. */
export function CellDialog({ title, load, onClose }: Props) {
  const { data: text, error, loading, reload } = useLoad("cell", load);
  return (
    <Dialog title={title} variant="wide" onClose={onClose}>
      <Failure message={error} retry={reload} />
      {loading && <Loading />}
      {text !== undefined && (
        <div class="card">
          <Scrollable label="The cell's text" class="cell-text">
            <pre dir="auto">{text.slice(0, LONGEST_SHOWN)}</pre>
          </Scrollable>
          <div class="card-bar">
            <span class="row-count">
              {text.length > LONGEST_SHOWN
                ? `The first ${plural(LONGEST_SHOWN, "character")}. Copy takes all of it.`
                : plural(Array.from(text).length, "character")}
            </span>
            <div class="tools">
              <CopyButton label="Copy the cell" text={text} />
            </div>
          </div>
        </div>
      )}
    </Dialog>
  );
}
