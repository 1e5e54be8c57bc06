import { Download } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { View } from "vega";
import { firstPage } from "../api/paging";
import type { Content, Tile } from "../api/types";
import { useLoad } from "../lib/use-load";
import { Markdown } from "../markdown/Markdown";
import { LONGEST_CELL } from "../results/long-cells";
import { DownloadLink } from "../widgets/DownloadLink";
import { CannotShow, Failure, Loading } from "../widgets/Notice";
import { useShownTile } from "./shown-selections";
import { TileChart } from "./TileChart";
import { TileFrame } from "./TileFrame";
import { ClearRowFilter, TileTable } from "./TileTable";
import type { Dashboard } from "./use-dashboard";

interface Props {
  dashboard: Dashboard;
  tile: Tile;
  /** The owner's buttons for shaping it. */
  tools?: ComponentChildren;
}

export function TileView({ dashboard, tile, tools }: Props) {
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
      content: await api.view(tile.id, state, { ...query, longestCell: LONGEST_CELL }, signal),
      state,
    }),
  );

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
            failure={error ? { message: error, retry: reload } : undefined}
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
      case "download":
        return (
          <p class="tile-text">
            <DownloadLink class="button" href={api.tileUrl(tile.id, state, content.format)}>
              <Download />
              <span class="truncate">
                Download {content.file_name}.{content.format}
              </span>
            </DownloadLink>
          </p>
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
  return (
    <TileFrame
      dashboard={dashboard}
      tile={tile}
      content={content}
      view={view}
      loading={loading}
      tools={tools}
    >
      {content?.kind !== "table" && <Failure message={error} retry={reload} />}
      {error && !data && <ClearRowFilter dashboard={dashboard} tile={tile} />}
      {!data && loading && <Loading />}
      {/* After an error old figures would mislead; a table's head stays, as its filter may be the cause. */}
      {data && (!error || content?.kind === "table") && show(data.content, data.state)}
    </TileFrame>
  );
}
