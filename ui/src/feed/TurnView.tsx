import { useMemo, useState } from "preact/hooks";
import type { Cell } from "../api/types";
import { ChartCard } from "../charts/ChartCard";
import { ResultCard } from "../results/ResultCard";
import { Notice } from "../widgets/Notice";
import { groupBySpeaker, nestSteps, readingOrder } from "./arrange";
import { Earlier, useTail } from "./Earlier";
import { ErrorMessage } from "./ErrorMessage";
import { isKind, type Message, type Turn } from "./feed";
import { ENDINGS } from "./outcome";
import { Placeholder } from "./Placeholder";
import { PromptCard } from "./PromptCard";
import { Question } from "./Question";
import { SpeakerBlock } from "./SpeakerBlock";
import { StepView } from "./StepView";
import { TextMessage } from "./TextMessage";
import { TurnFooter } from "./TurnFooter";

const MESSAGES_AT_ONCE = 100;

interface Props {
  turn: Turn;
  last: boolean;
  /** Older turns load their tables and charts, and are laid out, only when near the view. */
  recent: boolean;
}

export function TurnView({ turn, last, recent }: Props) {
  const [cited, setCited] = useState<{ result: string; cells: Cell[] }>();
  const steps = useMemo(() => nestSteps(turn.messages), [turn.messages]);
  const ordered = useMemo(() => readingOrder(turn.messages, steps), [turn.messages, steps]);
  const tail = useTail(ordered.length, MESSAGES_AT_ONCE);
  const results = turn.messages.filter(isKind("result"));
  const charts = turn.messages.filter(isKind("chart"));
  const waitsForPerson = turn.messages.some(
    ({ item }) => item.kind === "prompt" && item.state === "open",
  );
  const ending = ENDINGS[turn.status];

  function view({ id, item, revision }: Message) {
    switch (item.kind) {
      case "step":
        return <StepView key={id} id={id} step={item} steps={steps} />;
      case "text": {
        const result = results.findLast((result) => result.id < id)?.item.result;
        return (
          <TextMessage
            key={id}
            item={item}
            onCite={(cells) => result && setCited({ result, cells: [...cells] })}
          />
        );
      }
      case "result":
        return (
          <ResultCard
            key={id}
            id={id}
            item={item}
            eager={recent}
            charted={charts.some((chart) => chart.item.result === item.result)}
            cited={cited?.result === item.result ? cited.cells : undefined}
          />
        );
      case "chart": {
        const result = results.find((result) => result.item.result === item.result);
        return (
          <ChartCard
            key={id}
            id={id}
            item={item}
            revision={revision}
            eager={recent}
            columns={result?.item.columns}
          />
        );
      }
      case "prompt":
        return <PromptCard key={id} id={id} item={item} />;
      case "error":
        return <ErrorMessage key={id} item={item} />;
    }
  }

  return (
    <article
      class={recent ? "turn" : "turn old"}
      aria-label={turn.question}
      data-status={turn.status}
    >
      <Question turn={turn} last={last} />
      <Earlier {...tail} />
      {groupBySpeaker(ordered.slice(tail.start)).map(({ id, speaker, at, messages }) => (
        <SpeakerBlock key={id} speaker={speaker} at={at}>
          {messages.map(view)}
        </SpeakerBlock>
      ))}
      {ending && <Notice tone={turn.status === "stopped" ? "note" : "warning"}>{ending}</Notice>}
      {turn.status !== "running" ? (
        <TurnFooter turn={turn} last={last} />
      ) : (
        !waitsForPerson && <Placeholder />
      )}
    </article>
  );
}
