// Gathers the notes or warnings of an answer's results, so that each is said once.
import { type ResultMessage, resultName, resultTitle } from "./results";

/** One may have a result's or a table's name before it, as "In by_month: …" does. */
function isSameCaveat(first: string, second: string): boolean {
  return first === second || first.endsWith(`: ${second}`) || second.endsWith(`: ${first}`);
}

/** A caveat that holds for only some of the results names those. */
export function gatherCaveats(results: ResultMessage[], kind: "notes" | "warnings"): string[] {
  const gathered: { text: string; results: Set<ResultMessage> }[] = [];
  for (const result of results) {
    for (const text of result.item[kind]) {
      const said = gathered.find((earlier) => isSameCaveat(earlier.text, text));
      if (said) said.results.add(result);
      else gathered.push({ text, results: new Set([result]) });
    }
  }
  return gathered.map((caveat) => {
    if (caveat.results.size === results.length) return caveat.text;
    const names = [...caveat.results].map(
      (result) => `“${resultTitle(result) || resultName(result)}”`,
    );
    return `In ${names.join(" and ")}: ${caveat.text}`;
  });
}
