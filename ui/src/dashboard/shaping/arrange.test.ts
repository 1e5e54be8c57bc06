import { expect, test } from "vitest";
import type { Tile } from "../../api/types";
import { arranged, moveTo } from "./arrange";

const tiles = ["a", "b", "c"].map((id) => ({ id }) as Tile);

function orderAfter(tile: string, position: number): string {
  const move = moveTo(tiles, tile, position);
  return (move ? arranged(tiles, move) : tiles).map(({ id }) => id).join("");
}

test("a tile ends at the position that it was moved to", () => {
  expect([orderAfter("a", 1), orderAfter("a", 2), orderAfter("c", 0)]).toEqual([
    "bac",
    "bca",
    "cab",
  ]);
});

test("a move past an end, or onto itself, is no move", () => {
  expect([moveTo(tiles, "a", -1), moveTo(tiles, "c", 3), moveTo(tiles, "b", 1)]).toEqual([
    null,
    null,
    null,
  ]);
});
