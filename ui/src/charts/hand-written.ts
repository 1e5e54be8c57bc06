// Tries Vega-Lite that a person wrote, before it may take the place of a chart.
import type { JsonValue } from "../api/types";
import { isObject } from "../lib/json";
import { rowsOf } from "./spec";

function parsed(text: string): JsonValue {
  try {
    return JSON.parse(text);
  } catch (error) {
    const place = /line \d+ column \d+/.exec(String(error))?.[0];
    throw new Error(
      `This is not valid JSON${place ? `: see ${place}` : ""}. The chart is unchanged.`,
    );
  }
}

/** The spec, if Vega can compile it. `drawn` is the chart on the page, which lends it rows. */
export async function checkedSpec(text: string, drawn: JsonValue): Promise<JsonValue> {
  const spec = parsed(text);
  if (!isObject(spec)) throw new Error("A Vega-Lite spec must be an object.");
  const { createView } = await import("./view");
  try {
    const withRows = { ...spec, data: { values: rowsOf(drawn).slice(0, 20) } } as JsonValue;
    createView(undefined, withRows, { theme: "light", renderer: "none" }).finalize();
  } catch (error) {
    // A fault inside the compiler speaks of its own variables, which would help nobody.
    const cause =
      error instanceof TypeError || !(error instanceof Error)
        ? "Check its mark, and the field and type of each channel."
        : error.message.slice(0, 200);
    throw new Error(`Vega-Lite cannot draw this, so the chart is unchanged. ${cause}`);
  }
  return spec;
}
