// The page's entry to Vega. It is imported on demand, as it outweighs the rest of the page.
import type { View } from "vega";
import { Handler } from "vega-tooltip";
import type { JsonValue } from "../api/types";
import type { Theme } from "../app/theme";
import { isObject } from "../lib/json";
import { inlineRows } from "./spec";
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

export function drawChart(container: HTMLElement, spec: JsonValue, theme: Theme): DrawnChart {
  const renderer = inlineRows(spec) > MOST_ROWS_AS_SVG ? "canvas" : "svg";
  const view = createView(container, spec, { theme, renderer, tooltip: tooltip.call });

  // Vega follows only the window's size, but a panel that opens changes the width too.
  let width = container.clientWidth;
  const resizes = new ResizeObserver(() => {
    if (container.clientWidth === width || container.clientWidth === 0) return;
    width = container.clientWidth;
    void view.width(width).runAsync();
  });
  if (isObject(spec) && spec.width === "container") resizes.observe(container);

  return {
    view,
    ready: view.runAsync(),
    destroy() {
      resizes.disconnect();
      view.finalize();
      document.getElementById("vg-tooltip-element")?.classList.remove("visible");
    },
  };
}
