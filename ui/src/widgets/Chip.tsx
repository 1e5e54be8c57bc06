import { X } from "lucide-preact";
import { IconButton } from "./IconButton";

export function Chip({ text, onRemove }: { text: string; onRemove: () => void }) {
  return (
    <li class="chip">
      {text}
      <IconButton icon={X} label={`Remove ${text}`} onClick={onRemove} />
    </li>
  );
}
