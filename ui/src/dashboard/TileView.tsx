import { PinOff } from "lucide-preact";
import { useState } from "preact/hooks";
import type { View } from "vega";
import { firstPage } from "../api/paging";
import type { Board, Content, Tile } from "../api/types";
import { ImageMenu } from "../charts/ImageMenu";
import { useLoad } from "../lib/use-load";
import { Markdown } from "../markdown/Markdown";
import { confirmFirst } from "../widgets/Confirmation";
import { IconButton } from "../widgets/IconButton";
import { CannotShow, Failure, Loading, Notice } from "../widgets/Notice";
import { notify } from "../widgets/notifications";
import { useShownTile } from "./shown-selections";
import { TileChart } from "./TileChart";
import { TileTable } from "./TileTable";
import type { Dashboard } from "./use-dashboard";

function holds(board: Board, { id, key, title }: Tile): boolean {
  const tiles = board.sections.flatMap(({ cards }) => cards.flatMap(({ rows }) => rows.flat()));
  return tiles.some((tile) => tile.id === id && tile.key === key && tile.title === title);
}

export function TileView({ dashboard, tile }: { dashboard: Dashboard; tile: Tile }) {
  const { api, state } = dashboard;
  useShownTile(tile);
  const [view, setView] = useState<View>();
  const [paging, setPaging] = useState({ key: tile.key, query: firstPage() });
  // New data may have fewer rows, so it opens at its first page, still sorted and filtered.
  const query = paging.key === tile.key ? paging.query : { ...paging.query, offset: 0 };
  // The key leaves the state out: the server changes a tile's key when the state matters to it.
  const { data, error, loading, reload } = useLoad(
    JSON.stringify([tile.key, query]),
    async (signal) => ({
      content: await api.view(tile.id, state, query, signal),
      state,
    }),
  );

  async function remove() {
    // A tile's id is its place, which another view takes when one is removed in another tab.
    const { board } = await api.load(state);
    if (holds(board, tile)) await api.removeView(tile.id);
    else
      notify({ text: "The dashboard has changed, so nothing was removed. It is now up to date." });
    dashboard.reload();
  }

  function unpin() {
    confirmFirst({
      title: "Remove this view?",
      text: "It will be removed from the dashboard. The conversation it came from keeps it.",
      verb: "Remove",
      action: remove,
    });
  }

  function show(content: Content, loadedFor: Dashboard["state"]) {
    switch (content.kind) {
      case "table":
        return (
          <TileTable
            dashboard={dashboard}
            tile={tile}
            content={content}
            query={query}
            onQuery={(query) => setPaging({ key: tile.key, query })}
            loading={loading}
          />
        );
      case "chart":
        return (
          <TileChart
            dashboard={dashboard}
            tile={tile}
            content={content}
            loadedFor={loadedFor}
            reload={reload}
            onView={setView}
          />
        );
      case "indicator":
        return (
          <dl class="indicator">
            <dt>{content.label}</dt>
            <dd>{content.value ?? <i class="absent">no value</i>}</dd>
          </dl>
        );
      case "text":
        return <p class="tile-text plain">{content.text}</p>;
      case "markdown":
        return (
          <div class="tile-text">
            <Markdown text={content.text} />
          </div>
        );
      default:
        return (
          <div class="tile-text">
            <CannotShow />
          </div>
        );
    }
  }

  const content = data?.content;
  const title = content?.kind === "indicator" && content.label === tile.title ? null : tile.title;
  return (
    <figure
      class="card tile"
      data-kind={content?.kind}
      aria-label={tile.title ?? undefined}
      aria-busy={loading}
    >
      {(title || dashboard.pins || content?.kind === "chart") && (
        <figcaption class="tile-header">
          <span class="truncate">{title}</span>
          <div class="tools">
            {content?.kind === "chart" && view && (
              <ImageMenu view={view} name={tile.title ?? "chart"} />
            )}
            {dashboard.pins && <IconButton icon={PinOff} label="Unpin" onClick={unpin} />}
          </div>
        </figcaption>
      )}
      {tile.notes.map((note) => (
        <Notice key={note} tone="note">
          {note}
        </Notice>
      ))}
      <Failure message={error} retry={reload} />
      {!data && loading && <Loading />}
      {/* After an error old figures would mislead; a table stays, as its filter may be the cause. */}
      {data && (!error || content?.kind === "table") && show(data.content, data.state)}
    </figure>
  );
}
