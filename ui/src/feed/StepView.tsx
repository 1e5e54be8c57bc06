import { Circle, CircleCheck, CircleStop, CircleX, LoaderCircle } from "lucide-preact";
import { useChat } from "../chat/chat";
import { plural } from "../lib/format";
import { Markdown } from "../markdown/Markdown";
import { Disclosure } from "../widgets/Disclosure";
import { isChartOf, type Work, withDescendants } from "./arrange";
import { Notes, Warnings } from "./Caveats";
import { type ItemOf, isKind, type Message } from "./feed";
import { MessageView } from "./MessageView";
import { citationIn } from "./results";
import { isFailedStep, labelOf } from "./work";

const ICONS = {
  pending: Circle,
  running: LoaderCircle,
  done: CircleCheck,
  failed: CircleX,
  stopped: CircleStop,
};

const isStep = isKind("step");
const isResult = isKind("result");

/** One level of a turn's work. */
export function WorkList({ messages, work }: { messages: Message[]; work: Work }) {
  return (
    <>
      {messages.map((message) =>
        isStep(message) ? (
          <StepView key={message.id} message={message} work={work} />
        ) : isChartOf(message, messages) ? null : (
          <div key={message.id} class="probe stack">
            <MessageView message={message} siblings={messages} eager={false} />
            <Warnings results={[message].filter(isResult)} />
            <Notes results={[message].filter(isResult)} />
          </div>
        ),
      )}
    </>
  );
}

interface Props {
  message: Message<ItemOf<"step">>;
  work: Work;
}

function StepView({ message, work }: Props) {
  const { id, item: step } = message;
  const { action, agent } = labelOf(message);
  const citation = useChat().citation.value;
  const children = work.children.get(id) ?? [];
  const Icon = ICONS[step.status] ?? Circle;
  const results = children.filter(isResult).map(({ item }) => item);
  const found = results.findLast(({ probe }) => !probe);
  // The steps inside an agent's own are that agent's too.
  const isPlanned = work.top.some((round) => round.id === step.parent);
  const summary = (
    <>
      <Icon class={`step-icon ${step.status}${step.status === "running" ? " spin" : ""}`} />
      <span class={step.role === "round" ? "round-title" : undefined}>{action}</span>
      {isPlanned && agent && <span class="step-agent">{agent}</span>}
      <span class="visually-hidden">, {step.status}</span>
      {results.some(({ probe }) => probe) && <span class="tag">probe</span>}
      {found && <span class="tag">{plural(found.rows, "row")}</span>}
      {results.some(({ stale }) => stale) && <span class="tag warning">stale</span>}
    </>
  );
  if (children.length === 0 && !step.detail) return <div class="step-line">{summary}</div>;

  const below = withDescendants(work, children);
  const isPlan = step.role === "round" || (step.parent === null && children.length > 0);
  const hasFailure = step.status === "failed" || below.some(isFailedStep);
  // A query has no progress to show, and would open and close again in a moment.
  const showsProgress = step.status === "running" && agent !== "SQL";
  return (
    <Disclosure
      summary={summary}
      defaultOpen={isPlan || hasFailure || showsProgress}
      openFor={citationIn(below, citation)}
    >
      <div class="step-content">
        {step.detail && <Markdown text={step.detail} />}
        <WorkList messages={children} work={work} />
      </div>
    </Disclosure>
  );
}
