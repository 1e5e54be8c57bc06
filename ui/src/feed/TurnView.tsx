import { useMemo, useRef } from "preact/hooks";
import { useChat } from "../chat/chat";
import { Markdown } from "../markdown/Markdown";
import { Notice } from "../widgets/Notice";
import { findingOf, groupBySpeaker, layOutTurn } from "./arrange";
import { Notes, Warnings } from "./Caveats";
import { Earlier, useTail } from "./Earlier";
import { FoldedWork } from "./FoldedWork";
import { FollowUps } from "./FollowUps";
import { isKind, type Message, type Turn } from "./feed";
import { LiveWork } from "./LiveWork";
import { MessageView } from "./MessageView";
import { ENDINGS } from "./outcome";
import { Question } from "./Question";
import { SpeakerBlock } from "./SpeakerBlock";
import { isBuiltIn } from "./speakers";
import { TurnFooter } from "./TurnFooter";
import { useArrival } from "./use-arrival";

const MESSAGES_AT_ONCE = 100;

interface Props {
  turn: Turn;
  last: boolean;
  /** Older turns load their tables and charts, and are laid out, only when near the view. */
  recent: boolean;
}

export function TurnView({ turn, last, recent }: Props) {
  const cited = useChat().citation.value?.result;
  const running = turn.status === "running";
  const { lead, body, work } = useMemo(
    () => layOutTurn(turn.messages, running),
    [turn.messages, running],
  );
  const leadTail = useTail(lead.length, MESSAGES_AT_ONCE, -1);
  const bodyTail = useTail(body.length, MESSAGES_AT_ONCE, cited ? body.indexOf(cited) : -1);
  const results = body.filter(isKind("result"));
  const article = useRef<HTMLElement>(null);
  const arriving = useArrival(article, last && !running);
  const finding = findingOf([...lead, ...body]);
  const ending = ENDINGS[turn.status];

  return (
    <article
      ref={article}
      class={`turn${recent ? "" : " old"}${arriving ? " arriving" : ""}`}
      aria-label={turn.question}
      data-status={turn.status}
    >
      <Question turn={turn} last={last} />
      <Earlier {...leadTail} />
      <Messages messages={lead.slice(leadTail.start)} eager={recent} />
      {finding && (
        <div class="finding">
          <Markdown text={finding} />
        </div>
      )}
      {ending && <Notice tone={turn.status === "stopped" ? "note" : "warning"}>{ending}</Notice>}
      <Warnings results={results} />
      <Earlier {...bodyTail} />
      <Messages messages={body.slice(bodyTail.start)} eager={recent} />
      <Notes results={results} />
      {running && <LiveWork turn={turn} work={work} />}
      {!running && <FoldedWork turn={turn} work={work} />}
      <FollowUps messages={[...lead, ...body]} />
      {!running && <TurnFooter turn={turn} last={last} />}
    </article>
  );
}

/** Only an agent that the operator added is named. The others speak as the product. */
function Messages({ messages, eager }: { messages: Message[]; eager: boolean }) {
  return (
    <>
      {groupBySpeaker(messages).map((group) => (
        <SpeakerBlock
          key={group.id}
          speaker={isBuiltIn(group.speaker) ? null : group.speaker}
          at={group.at}
        >
          {group.messages.map((message) => (
            <MessageView key={message.id} message={message} siblings={messages} eager={eager} />
          ))}
        </SpeakerBlock>
      ))}
    </>
  );
}
