import type { ComponentChildren } from "preact";
import type { Speaker } from "../api/types";
import { Time } from "../widgets/Time";

function Avatar({ name, avatar }: Speaker) {
  if (avatar?.startsWith("data:image/")) return <img src={avatar} alt="" />;
  return avatar ?? [...name][0];
}

interface Props {
  /** Null shows the messages without a name. */
  speaker: Speaker | null;
  at?: string;
  children: ComponentChildren;
}

export function SpeakerBlock({ speaker, at, children }: Props) {
  return (
    <div class="speaker-block">
      {speaker && (
        <div class="speaker">
          <span class="avatar" aria-hidden="true">
            <Avatar {...speaker} />
          </span>
          <h3>{speaker.name}</h3>
          {at && <Time at={at} />}
        </div>
      )}
      {children}
    </div>
  );
}
