import { Eye } from "lucide-preact";

export function SharedNote({ subject }: { subject: "conversation" | "dashboard" }) {
  return (
    <p class="shared-note">
      <Eye />
      This {subject} is shared with you, and is read-only.
    </p>
  );
}
