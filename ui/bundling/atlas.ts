import { readFileSync } from "node:fs";
import { read } from "vega";
import type { Plugin } from "vite";
import { COUNTRY_DOTS, OTHER_COUNTRY_NAMES, STATE_CODES } from "./place-names.ts";

const LANGUAGES = ["de", "es", "fr", "it", "nl", "pt"];

interface Feature {
  id?: string;
  properties: { name: string };
  geometry: object;
}

/** As engine/src/chart/maps/atlas.rs reads it. */
interface Entry {
  names: string[];
  translations?: string[];
  geometry: object;
}

type Names = { countries: Record<string, string | string[]> };

function packageFile<T>(path: string): T {
  return JSON.parse(readFileSync(`node_modules/${path}`, "utf8"));
}

function features(path: string, feature: string): Feature[] {
  return read(packageFile(path), { type: "topojson", feature }) as Feature[];
}

function countries(): Entry[] {
  const shapes = features("world-atlas/countries-50m.json", "countries");
  const namesIn = (language: string) =>
    packageFile<Names>(`i18n-iso-countries/langs/${language}.json`).countries;
  const english = namesIn("en");
  const others = LANGUAGES.map(namesIn);
  const entries: Entry[] = [];
  for (const codes of packageFile<string[][]>("i18n-iso-countries/codes.json")) {
    const [code = "", longCode = "", number = ""] = codes;
    const names = [english[code] ?? []].flat();
    // Kosovo has no number in the atlas.
    const shape = shapes.find(
      ({ id, properties }) => id === number || (!id && properties.name === names[0]),
    );
    const dot = COUNTRY_DOTS[code];
    const geometry = dot ? { type: "Point", coordinates: dot } : shape?.geometry;
    if (!geometry) continue;
    if (shape) {
      shapes.splice(shapes.indexOf(shape), 1);
      names.push(shape.properties.name);
    }
    names.push(code, longCode, number, ...(OTHER_COUNTRY_NAMES[code]?.split("|") ?? []));
    entries.push({ names, translations: others.flatMap((other) => other[code] ?? []), geometry });
  }
  for (const { properties, geometry } of shapes)
    entries.push({ names: [properties.name], geometry });
  return entries;
}

function states(): Entry[] {
  const shapes = features("us-atlas/states-10m.json", "states");
  const entries: Entry[] = [];
  for (const codes of STATE_CODES) {
    const number = codes.slice(0, 2);
    const code = codes.slice(2);
    const shape = shapes.find(({ id }) => id === number);
    if (!shape) throw new Error(`The atlas lacks the state ${code}.`);
    const names = [shape.properties.name, code, `US-${code}`, number];
    if (code === "DC") names.push("Washington DC");
    entries.push({ names, geometry: shape.geometry });
  }
  return entries;
}

/** Three decimals of a degree are a hundred metres, which is finer than the outlines. */
function rounded(_key: string, value: unknown): unknown {
  return typeof value === "number" ? Math.round(value * 1000) / 1000 : value;
}

/** Adds the outlines that the server draws maps with. The page never loads these files. */
export function atlas(): Plugin {
  return {
    name: "atlas",
    generateBundle() {
      for (const [name, entries] of Object.entries({
        countries: countries(),
        "us-states": states(),
      })) {
        const source = JSON.stringify(entries, rounded);
        this.emitFile({ type: "asset", fileName: `atlas/${name}.places`, source });
      }
    },
  };
}
