import { Disclosure } from "../widgets/Disclosure";
import { Notice } from "../widgets/Notice";
import type { ItemOf } from "./feed";

export function ErrorMessage({ item }: { item: ItemOf<"error"> }) {
  return (
    <Notice tone="error">
      {item.text}
      {item.detail && (
        <Disclosure summary="Details">
          <pre>{item.detail}</pre>
        </Disclosure>
      )}
    </Notice>
  );
}
