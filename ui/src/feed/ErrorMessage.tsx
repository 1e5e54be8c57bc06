import { Disclosure } from "../widgets/Disclosure";
import { Notice } from "../widgets/Notice";
import type { ItemOf } from "./feed";

export function ErrorMessage({ item }: { item: ItemOf<"error"> }) {
  // What follows an empty line, such as a traceback, needs its letters lined up.
  const [summary, ...rest] = item.text.split("\n\n");
  return (
    <Notice tone="error">
      {summary}
      {rest.length > 0 && <pre>{rest.join("\n\n")}</pre>}
      {item.detail && (
        <Disclosure summary="Details">
          <pre>{item.detail}</pre>
        </Disclosure>
      )}
    </Notice>
  );
}
