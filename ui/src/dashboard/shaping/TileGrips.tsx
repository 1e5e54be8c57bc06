import { GripVertical } from "lucide-preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Tile } from "../../api/types";
import { FULL_SPAN, spanOf } from "../CardTiles";
import { type Arranging, clamp, HEIGHTS, moveTo, SPANS } from "./arrange";
import { type DropTarget, dropTarget, followDrag, markTarget } from "./dragging";
import type { ShapingProps } from "./use-dialog-edit";

const HEIGHT_STEP = 20;
const KEY_HEIGHT_STEP = 40;
/** What a chart's axis takes, which its height does not count. */
const AXIS_HEIGHT = 44;

export interface TileProps extends ShapingProps {
  tile: Tile;
  /** All of its tab's. */
  tiles: Tile[];
  arrange: (edit: Arranging, done: string) => void;
}

function cellOf(event: Event): HTMLElement {
  return (event.currentTarget as HTMLElement).closest(".tile-cell") as HTMLElement;
}

export function moveBy({ tile, tiles, arrange, shaper }: TileProps, steps: number): void {
  const position = tiles.indexOf(tile) + steps;
  const move = moveTo(tiles, tile.id, position);
  if (!move) return;
  arrange(move, `Moved to place ${position + 1} of ${tiles.length}.`);
  // Taking an element out of its place takes the focus from it.
  shaper.focusOn.value = tile.id;
}

export function moveToTab({ dashboard, shaper, tile }: TileProps, index: number): void {
  const section = dashboard.board.sections[index];
  if (!section) return;
  const edit = { action: "move_tile", tile: tile.id, tab: section.id, before: null } as const;
  void shaper.make(edit, `Moved to ${section.title}.`).then((edited) => {
    if (!edited) return;
    dashboard.showTab(section.id);
    shaper.focusOn.value = tile.id;
  });
}

export function resize({ tile, arrange }: TileProps, span: number, height: number | null): void {
  const edit = { action: "resize_tile", tile: tile.id, span: clamp(span, SPANS), height } as const;
  if (edit.span === tile.span && height === tile.height) return;
  arrange(edit, `${edit.span} of ${FULL_SPAN} columns wide${height ? `, ${height} high` : ""}.`);
}

export function MoveGrip(props: TileProps) {
  const { tile, tiles, shaper } = props;
  const grip = useRef<HTMLButtonElement>(null);
  const wantsFocus = shaper.focusOn.value === tile.id;
  useLayoutEffect(() => {
    if (!wantsFocus) return;
    // By then the tile has its new place.
    const timer = setTimeout(() => {
      grip.current?.focus();
      shaper.focusOn.value = null;
    });
    grip.current?.focus();
    return () => clearTimeout(timer);
  });

  function onKeyDown(event: KeyboardEvent) {
    const position = tiles.indexOf(tile);
    const steps: Record<string, number> = {
      ArrowLeft: -1,
      ArrowUp: -1,
      ArrowRight: 1,
      ArrowDown: 1,
      Home: -position,
      End: tiles.length - 1 - position,
    };
    const step = steps[event.key];
    if (step === undefined) return;
    event.preventDefault();
    moveBy(props, step);
  }

  function drop(target: DropTarget) {
    if (target.kind === "tab") return moveToTab(props, target.index);
    const others = tiles.filter((other) => other !== tile);
    const position = others.findIndex(({ id }) => id === target.tile) + Number(target.isAfter);
    moveBy(props, position - tiles.indexOf(tile));
  }

  function onPointerDown(press: PointerEvent) {
    const cell = cellOf(press);
    let target: DropTarget | null = null;
    followDrag(press, {
      move(x, y, pointer) {
        cell.dataset.dragged = "";
        cell.style.setProperty("--drag", `${x}px ${y}px`);
        delete target?.element.dataset.drop;
        target = dropTarget(cell, pointer);
        if (target) markTarget(target);
      },
      end(cancelled) {
        delete cell.dataset.dragged;
        delete target?.element.dataset.drop;
        if (target && !cancelled) drop(target);
      },
    });
  }

  return (
    <button
      ref={grip}
      type="button"
      class="icon-button move-grip"
      aria-label="Move"
      aria-describedby="move-help"
      title="Drag to move, or press the arrow keys"
      onKeyDown={onKeyDown}
      onPointerDown={onPointerDown}
    >
      <GripVertical />
    </button>
  );
}

/** The height that a tile has, whether or not it was given one. */
export function heightOf(tile: Tile, cell: HTMLElement): number {
  const chart = cell.querySelector<HTMLElement>(".chart");
  return tile.height ?? (chart ? chart.offsetHeight - AXIS_HEIGHT : cell.offsetHeight);
}

export function ResizeGrip(props: TileProps & { preview: (edit: Arranging | null) => void }) {
  const { tile, preview } = props;

  function onKeyDown(event: KeyboardEvent) {
    const across = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const down = { ArrowUp: -KEY_HEIGHT_STEP, ArrowDown: KEY_HEIGHT_STEP }[event.key];
    if (!across && !down) return;
    event.preventDefault();
    const height = down ? clamp(heightOf(tile, cellOf(event)) + down, HEIGHTS) : tile.height;
    resize(props, spanOf(tile) + (across ?? 0), height);
  }

  function onPointerDown(press: PointerEvent) {
    const cell = cellOf(press);
    const columnWidth = (cell.parentElement?.clientWidth ?? 0) / FULL_SPAN;
    const firstHeight = heightOf(tile, cell);
    let size = { span: spanOf(tile), height: tile.height };
    followDrag(press, {
      move(x, y) {
        const steps = Math.round(y / HEIGHT_STEP);
        const height = steps ? clamp(firstHeight + steps * HEIGHT_STEP, HEIGHTS) : tile.height;
        size = { span: clamp(spanOf(tile) + x / columnWidth, SPANS), height };
        preview({ action: "resize_tile", tile: tile.id, ...size });
      },
      end(cancelled) {
        preview(null);
        if (!cancelled) resize(props, size.span, size.height);
      },
    });
  }

  return (
    <button
      type="button"
      class="resize-grip"
      aria-label="Resize"
      aria-describedby="move-help"
      title="Drag to resize, or press the arrow keys"
      onKeyDown={onKeyDown}
      onPointerDown={onPointerDown}
    />
  );
}
