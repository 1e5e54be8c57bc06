import { Download, RefreshCw } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { View } from "vega";
import type { Content, Freshness, Tile } from "../api/types";
import { ImageButtons } from "../charts/ImageMenu";
import { DownloadLink } from "../widgets/DownloadLink";
import { Menu } from "../widgets/Menu";
import { Notice } from "../widgets/Notice";
import { announce, attempt } from "../widgets/notifications";
import { freshnessInWords } from "./freshness";
import type { Dashboard } from "./use-dashboard";

const TICK_MS = 30_000;
const FILE_FORMATS = [
  ["csv", "CSV"],
  ["xlsx", "Excel"],
  ["parquet", "Parquet"],
] as const;

interface Props {
  dashboard: Dashboard;
  tile: Tile;
  content: Content | undefined;
  /** The chart, once it is drawn. */
  view: View | undefined;
  loading: boolean;
  /** The owner's buttons for shaping it. */
  tools?: ComponentChildren;
  children: ComponentChildren;
}

function isHeading(content: Content | undefined): boolean {
  return content?.kind === "markdown" && /^#{1,3} [^\n]*$/.test(content.text.trim());
}

/** What surrounds a view: its title, its notes, and how fresh its data is. */
export function TileFrame({ dashboard, tile, content, view, loading, tools, children }: Props) {
  const isLabelled = content?.kind === "indicator" && content.label === tile.title;
  const title = isLabelled ? null : tile.title;
  const isBare = !title && tile.span !== null && isHeading(content);
  const hasOwnHeight = tile.span !== null && tile.height !== null && content?.kind !== "chart";
  return (
    <figure
      class={isBare ? "tile heading" : "card tile"}
      data-kind={content?.kind}
      aria-label={tile.title ?? undefined}
      aria-busy={loading}
      style={hasOwnHeight ? { minHeight: `${tile.height}px` } : undefined}
    >
      {title ? (
        <figcaption class="tile-header">
          <span class="truncate" title={title} dir="auto">
            {title}
          </span>
          {tools}
        </figcaption>
      ) : (
        tools
      )}
      {children}
      {tile.notes.map((note) => (
        <Notice key={note} tone="note">
          {note}
        </Notice>
      ))}
      {tile.freshness && (
        <div class="tile-footer">
          <Age freshness={tile.freshness} />
          <div class="tools">
            <RefreshButton dashboard={dashboard} tile={tile} />
            <Menu icon={Download} label="Download">
              {FILE_FORMATS.map(([format, label]) => (
                <DownloadLink
                  key={format}
                  href={dashboard.api.tileUrl(tile.id, dashboard.state, format)}
                >
                  {label}
                </DownloadLink>
              ))}
              {content?.kind === "chart" && view && (
                <ImageButtons view={view} name={tile.title ?? "chart"} />
              )}
            </Menu>
          </div>
        </div>
      )}
    </figure>
  );
}

function Age({ freshness }: { freshness: Freshness }) {
  const [, setTicks] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setTicks((ticks) => ticks + 1), TICK_MS);
    return () => clearInterval(timer);
  }, []);
  return (
    <time class="truncate" dateTime={freshness.at} title={new Date(freshness.at).toLocaleString()}>
      {freshnessInWords(freshness, Date.now())}
    </time>
  );
}

function RefreshButton({ dashboard, tile }: Pick<Props, "dashboard" | "tile">) {
  const [busy, setBusy] = useState(false);

  async function refresh() {
    if (busy) return;
    setBusy(true);
    const worked = await attempt(() => dashboard.api.refresh(tile.id, dashboard.state));
    setBusy(false);
    dashboard.reload();
    if (worked) announce("Refreshed.");
  }

  return (
    <button
      type="button"
      class="icon-button"
      aria-label="Refresh"
      title="Refresh"
      onClick={refresh}
    >
      <RefreshCw class={busy ? "spin" : undefined} />
    </button>
  );
}
