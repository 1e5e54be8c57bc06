import { Download, Sparkles } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { Tile } from "../api/types";
import { navigate } from "../app/navigation";
import { chatPath } from "../app/route";
import { submitting } from "../lib/events";
import { useAction } from "../lib/use-action";
import { Failure } from "../widgets/Notice";
import { CardTiles } from "./CardTiles";
import type { Dashboard } from "./use-dashboard";

interface Props {
  dashboard: Dashboard;
  index: number;
}

/** Draws a section's tiles for the owner of a pinned dashboard. */
export type OwnersGrid = (tiles: Tile[]) => ComponentChildren;

export function SectionView({
  dashboard,
  index,
  titled,
  grid,
}: Props & { titled: boolean; grid?: OwnersGrid }) {
  const section = dashboard.board.sections[index];
  if (!section) return null;
  const { title, cards, error } = section;
  const tiles = cards.flatMap(({ rows }) => rows.flat());
  // A tile with an id of its own offers its download itself.
  const downloads = section.downloads.filter(
    (download) => !tiles.some(({ id, span }) => id === download.id && span !== null),
  );
  const hasData = !dashboard.pins || tiles.some(({ freshness }) => freshness);

  return (
    <section class="section" aria-label={title}>
      <div class="section-header">
        <h2 class={titled ? undefined : "visually-hidden"}>{title}</h2>
        {!dashboard.read_only && hasData && <AskForm dashboard={dashboard} index={index} />}
        {downloads.map(({ id, label, format }) => (
          <a
            key={id}
            class="button"
            download
            title={`Download as ${format}`}
            href={dashboard.api.downloadUrl(id, dashboard.state)}
          >
            <Download />
            <span class="truncate">{label}</span>
          </a>
        ))}
      </div>
      <Failure message={error} retry={dashboard.reload} />
      {cards.length === 0 && !error && <p class="hint">No data matches these filters.</p>}
      {dashboard.read_only && tiles.length === 0 && !error && (
        <p class="hint">Nothing is pinned here.</p>
      )}
      <div class={cards.length > 1 ? "facets" : undefined}>
        {cards.map((card, position) => (
          <div key={card.title ?? position} class="facet">
            {card.title && <h3>{card.title}</h3>}
            {grid?.(card.rows.flat()) ?? (
              <CardTiles dashboard={dashboard} rows={card.rows} tabbed={section.tabbed} />
            )}
          </div>
        ))}
      </div>
    </section>
  );
}

function AskForm({ dashboard, index }: Props) {
  const [text, setText] = useState("");
  const { busy, problem, run } = useAction();

  async function ask() {
    const state = dashboard.board.manual ? dashboard.state : dashboard.draft;
    const { id } = await dashboard.api.ask(text.trim(), state, index);
    navigate(chatPath(id));
  }

  return (
    <form class="ask" onSubmit={submitting(() => run(ask))}>
      <div class="inline-form">
        <input
          aria-label="Ask about this data"
          placeholder="Ask about this data, as filtered"
          value={text}
          onInput={(event) => setText(event.currentTarget.value)}
        />
        <button type="submit" class="button" disabled={busy || !text.trim()}>
          <Sparkles />
          Ask
        </button>
      </div>
      <Failure message={problem?.error} />
    </form>
  );
}
