// Moving and resizing a tile with a pointer.

/** A press that moves less is a click. */
const LEAST_DRAG_PX = 4;
const SCROLL_EDGE_PX = 56;
const SCROLL_STEP_PX = 14;

interface Drag {
  /** `x` and `y` are the distances from the press, with any scrolling since. */
  move(x: number, y: number, pointer: PointerEvent): void;
  /** Escape cancels. */
  end(cancelled: boolean): void;
}

function scrollerOf(element: HTMLElement): HTMLElement {
  const parent = element.parentElement;
  if (!parent) return element;
  return getComputedStyle(parent).overflowY === "auto" ? parent : scrollerOf(parent);
}

/** Follows a press until its release, and scrolls while the pointer is near an edge. */
export function followDrag(press: PointerEvent, drag: Drag): void {
  if (press.button !== 0) return;
  const handle = press.currentTarget as HTMLElement;
  const scroller = scrollerOf(handle);
  const scrolledAtFirst = scroller.scrollTop;
  const listening = new AbortController();
  const options = { signal: listening.signal, capture: true };
  let pointer: PointerEvent | undefined;
  let frame = 0;

  function report() {
    if (!pointer) return;
    const scrolled = scroller.scrollTop - scrolledAtFirst;
    drag.move(pointer.clientX - press.clientX, pointer.clientY - press.clientY + scrolled, pointer);
  }

  function scrollNearEdges() {
    const { top, bottom } = scroller.getBoundingClientRect();
    const y = pointer?.clientY ?? (top + bottom) / 2;
    if (y < top + SCROLL_EDGE_PX) scroller.scrollTop -= SCROLL_STEP_PX;
    else if (y > bottom - SCROLL_EDGE_PX / 2) scroller.scrollTop += SCROLL_STEP_PX;
    frame = requestAnimationFrame(scrollNearEdges);
  }

  function end(cancelled: boolean) {
    listening.abort();
    cancelAnimationFrame(frame);
    if (pointer) drag.end(cancelled);
  }

  function onMove(event: PointerEvent) {
    const distance = Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY);
    if (!pointer && distance < LEAST_DRAG_PX) return;
    pointer = event;
    report();
  }

  handle.setPointerCapture(press.pointerId);
  addEventListener("pointermove", onMove, options);
  addEventListener("pointerup", () => end(false), options);
  addEventListener("pointercancel", () => end(true), options);
  addEventListener("keydown", ({ key }) => key === "Escape" && end(true), options);
  scroller.addEventListener("scroll", report, options);
  scrollNearEdges();
}

export type DropTarget = { element: HTMLElement } & (
  | { kind: "tab"; index: number }
  | { kind: "tile"; tile: string; isAfter: boolean }
);

/** The tab under the pointer, or else the nearest tile and the side of it. */
export function dropTarget(
  dragged: HTMLElement,
  { clientX, clientY }: PointerEvent,
): DropTarget | null {
  const under = document.elementsFromPoint(clientX, clientY);
  const tab = under.find((element) => element.matches('[role="tab"][aria-selected="false"]'));
  if (tab instanceof HTMLElement) {
    return {
      kind: "tab",
      element: tab,
      index: [...(tab.parentElement?.children ?? [])].indexOf(tab),
    };
  }
  const cells = [...(dragged.parentElement?.children ?? [])] as HTMLElement[];
  const distance = (cell: HTMLElement) => {
    const { left, right, top, bottom } = cell.getBoundingClientRect();
    const across = Math.max(left - clientX, 0, clientX - right);
    // A gap at the end of a row belongs to that row.
    return across + 100 * Math.max(top - clientY, 0, clientY - bottom);
  };
  const [nearest] = cells.sort((first, second) => distance(first) - distance(second));
  if (!nearest?.dataset.tile || nearest === dragged) return null;
  const box = nearest.getBoundingClientRect();
  const isAfter = fillsItsRow(nearest)
    ? clientY > box.top + box.height / 2
    : clientY > box.bottom || clientX > box.left + box.width / 2;
  return { kind: "tile", element: nearest, tile: nearest.dataset.tile, isAfter };
}

function fillsItsRow(cell: HTMLElement): boolean {
  return cell.offsetWidth >= (cell.parentElement?.clientWidth ?? 0) - 1;
}

/** Shows where the tile would land. */
export function markTarget(target: DropTarget): void {
  const sides = fillsItsRow(target.element) ? ["top", "bottom"] : ["left", "right"];
  target.element.dataset.drop = target.kind === "tab" ? "onto" : sides[Number(target.isAfter)];
}
