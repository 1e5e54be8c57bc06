// Enough of a lexer to colour SQL that is only being read, without loading the editor.

export interface Token {
  text: string;
  kind?: "comment" | "string" | "number" | "keyword";
}

const KEYWORDS = new Set(
  `all and as asc between by case cast cross desc distinct else end except exists false filter first
  from full group having ilike in inner intersect interval is join last left like limit not null nulls
  offset on or order outer over partition recursive right select then true union using values when
  where window with`.split(/\s+/),
);

const TOKEN =
  /(?<comment>--.*|\/\*[\s\S]*?\*\/)|(?<string>'(?:[^']|'')*')|"(?:[^"]|"")*"|(?<number>\d+(?:\.\d+)?)|[\p{L}_][\p{L}\p{N}_]*|\s+|[\s\S]/gu;

export function sqlTokens(sql: string): Token[] {
  return Array.from(sql.matchAll(TOKEN), ({ 0: text, groups }): Token => {
    const kind = (["comment", "string", "number"] as const).find((name) => groups?.[name]);
    return { text, kind: kind ?? (KEYWORDS.has(text.toLowerCase()) ? "keyword" : undefined) };
  });
}
