import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { Tile } from "../api/types";
import { Tabs } from "../widgets/Tabs";
import { TileView } from "./TileView";
import type { Dashboard } from "./use-dashboard";

export const FULL_SPAN = 12;
const USUAL_SPAN = 6;
/** On a phone, tiles up to this wide stand in pairs, and the others alone. */
const WIDEST_PAIRED = 3;

interface Props {
  dashboard: Dashboard;
  rows: Tile[][];
}

export function spanOf(tile: Tile): number {
  return tile.span ?? USUAL_SPAN;
}

/** A card's tiles: in rows, on the grid if they have spans, or on tabs. */
export function CardTiles({ dashboard, rows, tabbed }: Props & { tabbed: boolean }) {
  if (tabbed && rows.length > 1) return <TileTabs dashboard={dashboard} rows={rows} />;
  if (rows.flat().some(({ span }) => span !== null)) {
    return (
      <div class="tile-grid">
        {rows.flatMap((tiles) =>
          tiles.map((tile, position) => (
            <GridCell key={tile.id} tile={tile} startsRow={position === 0}>
              <TileView dashboard={dashboard} tile={tile} />
            </GridCell>
          )),
        )}
      </div>
    );
  }
  return (
    <>
      {rows.map((tiles) => (
        <TileRow key={tiles[0]?.id} dashboard={dashboard} tiles={tiles} />
      ))}
    </>
  );
}

function TileRow({ dashboard, tiles }: { dashboard: Dashboard; tiles: Tile[] }) {
  return (
    <div class="tile-row">
      {tiles.map((tile) => (
        <TileView key={tile.id} dashboard={dashboard} tile={tile} />
      ))}
    </div>
  );
}

function TileTabs({ dashboard, rows }: Props) {
  const [chosen, setChosen] = useState(0);
  const selected = Math.min(chosen, rows.length - 1);
  const titles = rows.map((tiles, index) => tiles[0]?.title ?? `View ${index + 1}`);
  return (
    <Tabs label="Views" titles={titles} selected={selected} onSelect={setChosen}>
      <TileRow dashboard={dashboard} tiles={rows[selected] ?? []} />
    </Tabs>
  );
}

interface CellProps {
  tile: Tile;
  startsRow?: boolean;
  children: ComponentChildren;
}

export function GridCell({ tile, startsRow, children }: CellProps) {
  const span = spanOf(tile);
  const narrowSpan = span <= WIDEST_PAIRED ? FULL_SPAN / 2 : FULL_SPAN;
  return (
    <div
      class={startsRow ? "tile-cell starts-row" : "tile-cell"}
      data-tile={tile.id}
      style={{ "--span": span, "--narrow-span": narrowSpan }}
    >
      {children}
    </div>
  );
}
