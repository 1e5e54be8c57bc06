import type { Config } from "vega-lite";
import type { Theme } from "../app/theme";

// Exported images carry their colours with them, so these repeat some of styles/tokens.css.
const COLORS = {
  light: {
    surface: "#ffffff",
    text: "#221e19",
    muted: "#696157",
    line: "#d5cfc5",
    grid: "#efece6",
    series: [
      "#e0821f",
      "#2f7fb5",
      "#2a9d84",
      "#b5508f",
      "#7a68c9",
      "#c9483c",
      "#7d9a2e",
      "#8a6a4f",
      "#4bb4d1",
      "#7c828a",
    ],
    ramp: ["#fdeccd", "#f0a13c", "#b8500f", "#5c2408"],
  },
  dark: {
    surface: "#201d1a",
    text: "#efeae3",
    muted: "#aba296",
    line: "#4b453e",
    grid: "#2e2a26",
    series: [
      "#f2a444",
      "#62abdd",
      "#4fc3a8",
      "#dd82b9",
      "#a698ea",
      "#ee7d70",
      "#a9c65a",
      "#bd9b7d",
      "#84d6ec",
      "#a3a9b1",
    ],
    ramp: ["#3d2a17", "#a85a16", "#f2a444", "#ffe9c2"],
  },
};

const FONT = "Inter, system-ui, sans-serif";

export function chartConfig(theme: Theme): Config {
  const { surface, text, muted, line, grid, series, ramp } = COLORS[theme];
  const guide = {
    labelColor: muted,
    labelFontSize: 11,
    titleColor: muted,
    titleFontSize: 12,
    titleFontWeight: 500,
  } as const;
  return {
    background: surface,
    font: FONT,
    view: { stroke: null, continuousHeight: 240 },
    mark: { color: series[0] },
    boxplot: { size: 28 },
    text: { color: text, fontSize: 11 },
    style: {
      "reference-label": { fill: text, fontWeight: 600 },
      "figure-label": { fill: muted },
    },
    rule: { color: muted },
    scale: { barBandPaddingInner: 0.35 },
    selection: { interval: { mark: { fill: muted, fillOpacity: 0.15, stroke: muted } } },
    range: { category: [...series, ...series.map((color) => `${color}80`)], ramp, heatmap: ramp },
    axis: {
      ...guide,
      domainColor: line,
      tickColor: line,
      gridColor: grid,
      labelPadding: 4,
      titlePadding: 8,
    },
    axisX: { labelSeparation: 8 },
    axisY: { domain: false, ticks: false, labelPadding: 8 },
    legend: { ...guide, symbolOpacity: 1, columnPadding: 14 },
    header: { ...guide, labelColor: text, labelFontSize: 12 },
    title: {
      color: text,
      subtitleColor: muted,
      anchor: "start",
      fontSize: 13,
      fontWeight: 600,
      offset: 12,
    },
  };
}
