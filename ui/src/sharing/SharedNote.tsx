import { Eye } from "lucide-preact";

export function SharedNote({ subject }: { subject: "conversation" | "dashboard" }) {
  return (
    <p class="shared-note">
      <Eye />
      This is a shared, read-only {subject}.
    </p>
  );
}
