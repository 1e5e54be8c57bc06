// The page's entry to Vega. It is imported on demand, as it outweighs the rest of the page.
import type { View } from "vega";
import { Handler } from "vega-tooltip";
import type { JsonValue } from "../api/types";
import type { Theme } from "../app/theme";
import { isObject } from "../lib/json";
import { fitted } from "./fit";
import { runWithoutOverprint } from "./overprint";
import { inlineRows, withoutData } from "./spec";
import { createView } from "./view";

/** SVG gives a screen reader every mark, but is slow with very many. */
const MOST_ROWS_AS_SVG = 1500;

const tooltip = new Handler({
  disableDefaultStyle: true,
  // The default would treat columns named `title` and `image` as a heading and a URL to load.
  formatTooltip(value, escapeHtml) {
    if (!isObject(value)) return escapeHtml(value);
    const rows = Object.entries(value).map(
      ([name, cell]) => `<tr><th>${escapeHtml(name)}</th><td>${escapeHtml(String(cell))}</td></tr>`,
    );
    return `<table>${rows.join("")}</table>`;
  },
});

export interface DrawnChart {
  view: View;
  /** Resolves after the first drawing. */
  ready: Promise<unknown>;
  destroy(): void;
}

/** The layout goes by estimates of text. A picture that comes out a little too wide is scaled down. */
function shrinkSlightOverflow(container: HTMLElement): void {
  const picture = container.querySelector("svg");
  const excess = Number(picture?.getAttribute("width")) / container.clientWidth;
  container.classList.toggle("shrunk", excess > 1 && excess < 1.2);
}

/** `redraw` is called when the chart's width has changed so much that it needs another layout. */
export function drawChart(
  container: HTMLElement,
  spec: JsonValue,
  theme: Theme,
  redraw: () => void,
): DrawnChart {
  const renderer = inlineRows(spec) > MOST_ROWS_AS_SVG ? "canvas" : "svg";
  let width = container.clientWidth;
  const drawn = fitted(spec, width);
  const layout = JSON.stringify(withoutData(drawn));
  const view = createView(container, drawn, { theme, renderer, tooltip: tooltip.call });

  // Vega follows only the window's size, but a panel that opens changes the width too.
  const resizes = new ResizeObserver(() => {
    if (container.clientWidth === width || container.clientWidth === 0) return;
    width = container.clientWidth;
    if (JSON.stringify(withoutData(fitted(spec, width))) !== layout) redraw();
    else if (isObject(drawn) && drawn.width === "container") {
      void runWithoutOverprint(view.width(width));
    }
  });
  resizes.observe(container);

  return {
    view,
    ready: runWithoutOverprint(view).then(() => shrinkSlightOverflow(container)),
    destroy() {
      resizes.disconnect();
      view.finalize();
      document.getElementById("vg-tooltip-element")?.classList.remove("visible");
    },
  };
}
