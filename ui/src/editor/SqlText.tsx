import { useMemo } from "preact/hooks";
import { sqlTokens } from "./sql-tokens";

export function SqlText({ sql }: { sql: string }) {
  const tokens = useMemo(() => sqlTokens(sql), [sql]);
  return (
    <pre class="sql">
      <code>
        {tokens.map(({ text, kind }, index) =>
          kind ? (
            <span key={index} class={`token-${kind}`}>
              {text}
            </span>
          ) : (
            text
          ),
        )}
      </code>
    </pre>
  );
}
