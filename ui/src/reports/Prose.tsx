import type { ComponentChildren } from "preact";
import { useMemo } from "preact/hooks";
import type { BlockView, Figure } from "../api/types";
import { Markdown } from "../markdown/Markdown";

function labelled({ figures, outdated_figures }: BlockView) {
  return figures.map((figure, position) => ({
    ...figure,
    doubt: outdated_figures.includes(position) ? "out of date" : "unverified",
  }));
}

/** Markdown, in which each figure links to its cell or says what is wrong with it. */
export function Prose({ block, onFigure }: { block: BlockView; onFigure(figure: Figure): void }) {
  const figures = useMemo(() => labelled(block), [block]);
  return <Markdown text={block.text} figures={figures} onFigure={onFigure} />;
}

/** A plain line, such as a heading, with its doubtful figures marked. */
export function Line({ block }: { block: BlockView }) {
  const parts: ComponentChildren[] = [];
  let done = 0;
  for (const { start, end, supported, reason, doubt } of labelled(block)) {
    if (supported || start < done) continue;
    parts.push(
      block.text.slice(done, start),
      <mark class="unverified" title={reason}>
        {block.text.slice(start, end)}
        <small> {doubt}</small>
      </mark>,
    );
    done = end;
  }
  return <>{[...parts, block.text.slice(done)]}</>;
}
