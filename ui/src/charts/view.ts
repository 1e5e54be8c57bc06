import { type Loader, type Mark, parse, type TooltipHandler, View } from "vega";
import { expressionInterpreter } from "vega-interpreter";
import { compile, type TopLevelSpec } from "vega-lite";
import type { JsonValue } from "../api/types";
import type { Theme } from "../app/theme";
import { chartConfig } from "./config";

const refuse = () => Promise.reject(new Error("A chart may not load or link to a URL."));

/** Vega's own loader would fetch any URL that a spec names. */
const NO_NETWORK: Loader = { load: refuse, sanitize: refuse, http: refuse, file: refuse };

interface Options {
  theme: Theme;
  renderer: "svg" | "canvas" | "none";
  tooltip?: TooltipHandler;
}

/** A selection's rectangle says nothing to a screen reader, yet would be met as a nameless image. */
function hideBrushes(marks: Mark[] = []): void {
  for (const mark of marks) {
    if (mark.type === "group") hideBrushes(mark.marks);
    else if (/_brush(_bg)?$/.test(mark.name ?? "")) mark.aria = false;
  }
}

/** Compiles a Vega-Lite spec into a view, which draws when it is run. */
export function createView(
  container: HTMLElement | undefined,
  spec: JsonValue,
  options: Options,
): View {
  // Vega writes into the rows that it is given.
  const copy = structuredClone(spec) as unknown as TopLevelSpec;
  const compiled = compile(copy, { config: chartConfig(options.theme) }).spec;
  hideBrushes(compiled.marks);
  // Expressions are interpreted, as the content security policy forbids generated code.
  return new View(parse(compiled, undefined, { ast: true }), {
    container,
    expr: expressionInterpreter,
    loader: NO_NETWORK,
    renderer: options.renderer,
    tooltip: options.tooltip,
    hover: true,
  });
}
