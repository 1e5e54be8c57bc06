import { Eye } from "lucide-preact";

export function SharedNote({ subject }: { subject: "conversation" | "dashboard" | "report" }) {
  return (
    <p class="shared-note">
      <Eye />
      This is a shared, read-only {subject}.
    </p>
  );
}
