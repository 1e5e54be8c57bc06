import { useState } from "preact/hooks";
import type { Tile } from "../../api/types";
import { GridCell } from "../CardTiles";
import { TileView } from "../TileView";
import { type Arranging, arranged } from "./arrange";
import { AddButtons } from "./PinnedTools";
import { MoveGrip, ResizeGrip } from "./TileGrips";
import { TileMenu } from "./TileMenu";
import type { ShapingProps } from "./use-dialog-edit";

/** A change that shows at once. `savedAs` is the version that has it. */
interface Unsaved {
  edit: Arranging;
  savedAs?: number;
}

/** A tab's tiles, with what moves, sizes and changes them. */
export function PinnedGrid({ saved, ...props }: ShapingProps & { saved: Tile[] }) {
  const { dashboard, shaper } = props;
  const [unsaved, setUnsaved] = useState<Unsaved[]>([]);
  const [resizing, setResizing] = useState<Arranging | null>(null);

  const isAhead = ({ savedAs }: Unsaved) => savedAs === undefined || savedAs > dashboard.version;
  const edits = [
    ...unsaved.filter(isAhead).map(({ edit }) => edit),
    ...(resizing ? [resizing] : []),
  ];
  const tiles = edits.reduce(arranged, saved);

  async function arrange(edit: Arranging, done: string) {
    setUnsaved((all) => [...all.filter(isAhead), { edit }]);
    const edited = await shaper.make(edit, done);
    setUnsaved((all) =>
      all.flatMap((change) => {
        if (change.edit !== edit) return [change];
        return edited ? [{ edit, savedAs: edited.version }] : [];
      }),
    );
  }

  if (tiles.length === 0) {
    return (
      <div class="empty-board">
        <p>Nothing is pinned here. Pin a table or a chart from a chat, or add a tile.</p>
        <div class="button-row">
          <AddButtons shaper={shaper} class="button" />
        </div>
      </div>
    );
  }
  return (
    <div class="tile-grid">
      {tiles.map((tile) => {
        const shaped = { ...props, tile, tiles, arrange };
        const tools = (
          <div class="tools tile-tools">
            <MoveGrip {...shaped} />
            <TileMenu {...shaped} />
          </div>
        );
        return (
          <GridCell key={tile.id} tile={tile}>
            <TileView dashboard={dashboard} tile={tile} tools={tools} />
            <ResizeGrip {...shaped} preview={setResizing} />
          </GridCell>
        );
      })}
      <p id="move-help" hidden>
        Drag it, or press the arrow keys.
      </p>
    </div>
  );
}
