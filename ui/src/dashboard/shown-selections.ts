// The selections that matter to the tiles on show. A tab that is not open has no tiles in the page.
import { signal } from "@preact/signals";
import { useLayoutEffect } from "preact/hooks";
import type { Board, Tile } from "../api/types";

const shownTiles = signal<Tile[]>([]);

export function useShownTile(tile: Tile): void {
  useLayoutEffect(() => {
    shownTiles.value = [...shownTiles.peek(), tile];
    return () => {
      shownTiles.value = shownTiles.peek().filter((other) => other !== tile);
    };
  }, [tile]);
}

/** A selection that no tile knows stays on show, or it could not be taken back. */
export function isOnlyOnOtherTabs(board: Board, key: string): boolean {
  const hasSelection = (tile: Tile) => tile.selections.includes(key);
  const tiles = board.sections.flatMap(({ cards }) => cards.flatMap(({ rows }) => rows.flat()));
  return tiles.some(hasSelection) && !shownTiles.value.some(hasSelection);
}
