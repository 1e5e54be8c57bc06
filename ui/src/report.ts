// Draws the charts of an exported HTML report, which has no server behind it.
import { fitted } from "./charts/fit";
import { runWithoutOverprint } from "./charts/overprint";
import { createView } from "./charts/view";

async function drawChart(container: HTMLElement) {
  try {
    const spec = JSON.parse(container.querySelector("script")?.textContent ?? "");
    // Vega turns its container into an inline block, which would have no width to fill.
    container.style.width = "100%";
    const laidOut = fitted(spec, container.clientWidth);
    await runWithoutOverprint(createView(container, laidOut, { theme: "light", renderer: "svg" }));
  } catch (error) {
    container.textContent = `This chart could not be drawn: ${error}`;
  }
}

function drawCharts() {
  for (const container of document.querySelectorAll<HTMLElement>("div.chart")) {
    void drawChart(container);
  }
}

if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", drawCharts);
else drawCharts();
