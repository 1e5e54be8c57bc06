import { LoaderCircle } from "lucide-preact";
import type { LookupState } from "./form-state";

interface Props {
  label: string;
  state: LookupState;
  onRetry: () => void;
  onStop?: () => void;
}

/** One button stops and retries, so that the focus stays on it. */
export function LookupStatus({ label, state, onRetry, onStop }: Props) {
  const isLoading = state === "loading";
  const act = isLoading ? onStop : onRetry;
  const verb = isLoading ? "Stop" : "Retry";
  return (
    <p class="hint lookup-status">
      {isLoading && <LoaderCircle class="spin" />}
      <span role="status">{isLoading ? "Loading options…" : "The options were not loaded."}</span>
      {act && (
        <button
          type="button"
          class="link-button"
          aria-label={`${verb} loading the options for ${label}`}
          onClick={act}
        >
          {verb}
        </button>
      )}
    </p>
  );
}
