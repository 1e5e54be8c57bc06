import { Ellipsis } from "lucide-preact";
import { Menu } from "../../widgets/Menu";
import { spanOf } from "../CardTiles";
import { clamp, HEIGHTS, SPANS } from "./arrange";
import { heightOf, moveBy, moveToTab, resize, type TileProps } from "./TileGrips";

const SPAN_STEP = 3;
const HEIGHT_STEP = 80;

/** Everything that dragging does is here too, for those who cannot drag. */
export function TileMenu(props: TileProps) {
  const { dashboard, pins, shaper, tile, tiles } = props;
  const outline = pins.tiles.find(({ id }) => id === tile.id);
  const position = tiles.indexOf(tile);
  const span = spanOf(tile);

  function open(kind: "edit" | "rename tile") {
    shaper.dialog.value = { kind, tile: tile.id };
  }

  async function duplicate() {
    const edited = await shaper.make({ action: "duplicate_tile", tile: tile.id }, "Duplicated.");
    shaper.focusOn.value = edited?.created ?? null;
  }

  function changeHeight(event: Event, change: number) {
    const cell = (event.currentTarget as HTMLElement).closest(".tile-cell") as HTMLElement;
    resize(props, span, clamp(heightOf(tile, cell) + change, HEIGHTS));
  }

  async function remove() {
    const neighbour = tiles[position + 1] ?? tiles[position - 1];
    await shaper.remove({ action: "remove_tile", tile: tile.id }, "The tile was removed.");
    if (neighbour) shaper.focusOn.value = neighbour.id;
    else document.querySelector("main")?.focus();
  }

  const entry = (label: string, onClick: (event: Event) => unknown, isOffered = true) =>
    isOffered && (
      <button key={label} type="button" class="truncate" onClick={onClick}>
        {label}
      </button>
    );
  return (
    <Menu icon={Ellipsis} label="Tile options">
      {entry("Edit", () => open("edit"))}
      {entry("Rename", () => open("rename tile"), outline?.kind === "pin")}
      {entry("Duplicate", duplicate)}
      {entry(
        "Use the newest upload",
        () => shaper.make({ action: "use_newest_upload", tile: tile.id }, "Updated."),
        outline?.kind === "pin" && outline.has_newer_upload,
      )}
      <hr />
      {entry("Move earlier", () => moveBy(props, -1), position > 0)}
      {entry("Move later", () => moveBy(props, 1), position < tiles.length - 1)}
      {dashboard.board.sections.map(({ title }, index) =>
        entry(`Move to ${title}`, () => moveToTab(props, index), index !== dashboard.tab),
      )}
      {entry("Wider", () => resize(props, span + SPAN_STEP, tile.height), span < SPANS.most)}
      {entry("Narrower", () => resize(props, span - SPAN_STEP, tile.height), span > SPANS.least)}
      {entry("Taller", (event) => changeHeight(event, HEIGHT_STEP))}
      {entry("Shorter", (event) => changeHeight(event, -HEIGHT_STEP))}
      {entry("Automatic height", () => resize(props, span, null), tile.height !== null)}
      <hr />
      {entry("Remove", remove)}
    </Menu>
  );
}
