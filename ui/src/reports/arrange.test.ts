import { expect, test } from "vitest";
import type { BlockKind } from "../api/types";
import { move, withItsSection } from "./arrange";

const KINDS: BlockKind[] = ["title", "heading", "text", "chart", "heading", "table", "queries"];
const BLOCKS = KINDS.map((kind, id) => ({ id, kind }));
const block = (id: number) => ({ id, kind: KINDS[id] ?? "text" });

test("a heading moves with its section, past a whole section", () => {
  expect(move(BLOCKS, block(1), "down")).toEqual({ action: "move", blocks: [1, 2, 3], after: 5 });
  expect(move(BLOCKS, block(4), "up")).toEqual({ action: "move", blocks: [4, 5], after: 0 });
});

test("a chart moves by one block, also into the next section", () => {
  expect(move(BLOCKS, block(3), "up")).toEqual({ action: "move", blocks: [3], after: 1 });
  expect(move(BLOCKS, block(3), "down")).toEqual({ action: "move", blocks: [3], after: 4 });
});

test("nothing moves above the title or off the end", () => {
  expect(move(BLOCKS, block(1), "up")).toBeNull();
  expect(move(BLOCKS, block(0), "down")).toBeNull();
  expect(move(BLOCKS, block(6), "down")).toBeNull();
});

test("only a heading has a section", () => {
  expect(withItsSection(BLOCKS, block(1))).toEqual([1, 2, 3]);
  expect(withItsSection(BLOCKS, block(2))).toEqual([2]);
});
