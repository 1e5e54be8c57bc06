import { Disclosure } from "../widgets/Disclosure";
import type { Work } from "./arrange";
import type { Turn } from "./feed";
import { Placeholder, WorkingLine } from "./Placeholder";
import { WorkList } from "./StepView";
import { currentActivity } from "./work";

/** The steps of a running turn. They stand where the answer will, and fold once its words begin. */
export function LiveWork({ turn, work }: { turn: Turn; work: Work }) {
  const items = turn.messages.map(({ item }) => item);
  if (items.some((item) => item.kind === "prompt" && item.state === "open")) return null;
  if (work.top.length === 0) return <Placeholder />;

  const hasWords = items.some((item) => item.kind === "text");
  return (
    <div class="work live">
      <Disclosure
        summary={<WorkingLine activity={currentActivity(turn.messages)} />}
        defaultOpen={!hasWords}
      >
        <div class="step-content">
          <WorkList messages={work.top} work={work} />
        </div>
      </Disclosure>
    </div>
  );
}
