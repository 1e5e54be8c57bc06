import { submitting } from "../lib/events";
import { sameJson } from "../lib/json";
import { Chip } from "../widgets/Chip";
import { FilterControl } from "./FilterControl";
import { describeSelection } from "./selection";
import { isOnlyOnOtherTabs } from "./shown-selections";
import type { Dashboard } from "./use-dashboard";

export function Controls({ dashboard }: { dashboard: Dashboard }) {
  const { board, state, draft } = dashboard;
  if (board.controls.length === 0 && !board.manual) return null;

  return (
    <form class="controls" aria-label="Filters" noValidate onSubmit={submitting(dashboard.apply)}>
      <div class="spread">
        <h2 class="eyebrow">Filters</h2>
        <button
          type="button"
          class="link-button"
          disabled={Object.keys(draft).length === 0}
          onClick={dashboard.reset}
        >
          Reset
        </button>
      </div>
      {board.controls.map((field) => {
        // The server has the last word, once it has seen the visitor's choice.
        const chosen = draft[field.name];
        const unseen = chosen !== undefined && !sameJson(chosen, state[field.name]);
        return (
          <FilterControl
            key={field.name}
            field={field}
            value={unseen ? chosen : field.value}
            details={board.filters.find(({ name }) => name === field.name)}
            onChange={(value, gesture) => {
              if (gesture === "picked" && !board.manual) dashboard.changeNow(field.name, value);
              else dashboard.change(field.name, value);
            }}
            onRetry={dashboard.reload}
          />
        );
      })}
      {board.manual && (
        <button type="submit" class="button primary" disabled={!dashboard.dirty}>
          Update
        </button>
      )}
    </form>
  );
}

/** What is selected in charts. It floats, so that a chart does not move while it is brushed. */
export function Selections({ dashboard }: { dashboard: Dashboard }) {
  const chips = Object.entries(dashboard.draft).flatMap(([key, value]) => {
    const text = describeSelection(value);
    return text && !isOnlyOnOtherTabs(dashboard.board, key) ? (
      <Chip key={key} text={text} onRemove={() => dashboard.change(key, undefined)} />
    ) : (
      []
    );
  });
  if (chips.length === 0) return null;
  return (
    <ul class="chips selections" aria-label="Selections">
      {chips}
    </ul>
  );
}
