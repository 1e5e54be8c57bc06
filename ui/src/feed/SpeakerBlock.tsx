import {
  ChartColumn,
  CircleHelp,
  CloudDownload,
  Database,
  Flame,
  ListChecks,
  type LucideIcon,
  MessageCircle,
  Sparkles,
  Table2,
} from "lucide-preact";
import type { ComponentChildren } from "preact";
import type { Speaker } from "../api/types";
import { Time } from "../widgets/Time";

const ICONS = new Map<string, LucideIcon>([
  ["Candela", Flame],
  ["Planner", ListChecks],
  ["SQL", Database],
  ["VegaLite", ChartColumn],
  ["Analyst", Sparkles],
  ["Source", CloudDownload],
  ["TableList", Table2],
  ["Chat", MessageCircle],
  ["Help", CircleHelp],
]);

function Avatar({ name, avatar }: Speaker) {
  if (avatar?.startsWith("data:image/")) return <img src={avatar} alt="" />;
  const Icon = ICONS.get(name);
  return avatar ?? (Icon ? <Icon /> : [...name][0]);
}

interface Props {
  speaker: Speaker;
  at?: string;
  children: ComponentChildren;
}

export function SpeakerBlock({ speaker, at, children }: Props) {
  return (
    <div class="speaker-block">
      <span class="avatar" aria-hidden="true">
        <Avatar {...speaker} />
      </span>
      <div class="speaker">
        <h3>{speaker.name}</h3>
        {at && <Time at={at} />}
      </div>
      <div class="speaker-messages">{children}</div>
    </div>
  );
}
