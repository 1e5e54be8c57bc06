// A tab's tiles after a move or a change of size, as the server will have them.
import type { Edit, Tile } from "../../api/types";

export const SPANS = { least: 2, most: 12 };
export const HEIGHTS = { least: 80, most: 1200 };

export type Arranging = Extract<Edit, { action: "move_tile" | "resize_tile" }>;

export function clamp(value: number, { least, most }: typeof SPANS): number {
  return Math.min(most, Math.max(least, Math.round(value)));
}

export function arranged(tiles: Tile[], edit: Arranging): Tile[] {
  if (edit.action === "resize_tile") {
    const { span, height } = edit;
    return tiles.map((tile) => (tile.id === edit.tile ? { ...tile, span, height } : tile));
  }
  const moved = tiles.find(({ id }) => id === edit.tile);
  if (!moved || edit.before === edit.tile) return tiles;
  const others = tiles.filter((tile) => tile !== moved);
  const position = others.findIndex(({ id }) => id === edit.before);
  others.splice(position < 0 ? others.length : position, 0, moved);
  return others;
}

/** The move that puts a tile at this position. Null if it is there, or there is no such position. */
export function moveTo(tiles: Tile[], tile: string, position: number): Arranging | null {
  if (position < 0 || position >= tiles.length || tiles[position]?.id === tile) return null;
  const others = tiles.filter(({ id }) => id !== tile);
  return { action: "move_tile", tile, tab: null, before: others[position]?.id ?? null };
}
