import { Circle, CircleCheck, CircleStop, CircleX, LoaderCircle } from "lucide-preact";
import { Markdown } from "../markdown/Markdown";
import { Disclosure } from "../widgets/Disclosure";
import type { Step } from "./arrange";
import type { ItemOf } from "./feed";

const ICONS = {
  pending: Circle,
  running: LoaderCircle,
  done: CircleCheck,
  failed: CircleX,
  stopped: CircleStop,
};

interface Props {
  id: number;
  step: ItemOf<"step">;
  /** The children of every step of the turn. */
  steps: Map<number, Step[]>;
}

export function StepView({ id, step, steps }: Props) {
  const children = steps.get(id) ?? [];
  const Icon = ICONS[step.status];
  const summary = (
    <>
      <Icon class={`step-icon ${step.status}${step.status === "running" ? " spin" : ""}`} />
      <span>{step.title}</span>
      <span class="visually-hidden">, {step.status}</span>
    </>
  );
  if (children.length === 0 && !step.detail) return <div class="step-line">{summary}</div>;

  const isPlan = step.parent === null && children.length > 0;
  return (
    <Disclosure
      summary={summary}
      defaultOpen={isPlan || step.status === "running" || step.status === "failed"}
    >
      <div class="step-content">
        {step.detail && <Markdown text={step.detail} />}
        {children.map((child) => (
          <StepView key={child.id} id={child.id} step={child.item} steps={steps} />
        ))}
      </div>
    </Disclosure>
  );
}
