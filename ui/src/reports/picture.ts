// Draws a chart as SVG with no browser. The server runs this in QuickJS, for a report's exports.
import "./bare-globals";
import * as vega from "vega";
import type { JsonValue } from "../api/types";
import type { Theme } from "../app/theme";
import { fitted } from "../charts/fit";
import { runWithoutOverprint } from "../charts/overprint";
import { createView } from "../charts/view";
import { isObject } from "../lib/json";

const NOT_IN_XML = /[\p{Cc}\p{Cs}\ufffe\uffff]/gu;

interface TextItem {
  fontSize?: number;
  fontWeight?: string | number;
}

/** Widths in ems, a little above those of the fonts that may show the picture. */
function characterWidth(character: string): number {
  if (/[ilj.,:;'|! ]/.test(character)) return 0.3;
  if (/[ftrI()[\]/-]/.test(character)) return 0.4;
  if (/[mwMW%@…]/.test(character)) return 0.92;
  if (/[A-Z]/.test(character)) return 0.7;
  return character >= "\u2e80" ? 1 : 0.6;
}

/** With no canvas to measure on, Vega takes every letter to be as wide as an M. */
function textWidth({ fontSize = 11, fontWeight }: TextItem, text: unknown): number {
  const ems = [...String(text ?? "")].reduce((sum, letter) => sum + characterWidth(letter), 0);
  const isBold = fontWeight === "bold" || Number(fontWeight) >= 600;
  return ems * fontSize * (isBold ? 1.1 : 1);
}

function sized(spec: JsonValue, width: number): JsonValue {
  if (!isObject(spec) || spec.width !== "container") return spec;
  return { autosize: { type: "fit-x", contains: "padding" }, ...spec, width };
}

/** Gives JSON with the picture and its size. */
export async function draw(specJson: string, width: number, theme: Theme): Promise<string> {
  (vega as unknown as { textMetrics: { width: typeof textWidth } }).textMetrics.width = textWidth;
  const view = createView(undefined, sized(fitted(JSON.parse(specJson), width), width), {
    theme,
    renderer: "none",
  });
  await runWithoutOverprint(view);
  // A mark's label for screen readers may hold fields that the picture does not show.
  const svg = (await view.toSVG()).replace(/ aria-label="[^"]*"/g, "").replace(NOT_IN_XML, " ");
  const size = (name: string) => Number(new RegExp(` ${name}="([\\d.]+)"`).exec(svg)?.[1]);
  return JSON.stringify({ svg, width: size("width"), height: size("height") });
}
