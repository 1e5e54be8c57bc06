// Where blocks go when they are moved. A heading takes its section along.
import type { BlockView, ReportChange } from "../api/types";

type Placed = Pick<BlockView, "id" | "kind">;

export type Direction = "up" | "down";

function startsSection({ kind }: Placed): boolean {
  return kind !== "text" && kind !== "chart" && kind !== "table";
}

function sections(blocks: Placed[]): number[][] {
  const groups: number[][] = [];
  for (const block of blocks) {
    if (startsSection(block)) groups.push([block.id]);
    else groups.at(-1)?.push(block.id);
  }
  return groups;
}

/** The block's id, and after a heading those of the blocks under it. */
export function withItsSection(blocks: Placed[], block: Placed): number[] {
  if (block.kind !== "heading") return [block.id];
  return sections(blocks).find(([first]) => first === block.id) ?? [block.id];
}

/** Null at the top and at the bottom. Nothing goes above the title. */
export function move(blocks: Placed[], block: Placed, direction: Direction): ReportChange | null {
  const groups = startsSection(block) ? sections(blocks) : blocks.map(({ id }) => [id]);
  const position = groups.findIndex(([first]) => first === block.id);
  const moved = groups[position];
  const after = groups[direction === "up" ? position - 2 : position + 1]?.at(-1);
  if (position < 1 || !moved || after === undefined) return null;
  return { action: "move", blocks: moved, after };
}
