import { CircleUserRound } from "lucide-preact";
import { useWorkspace } from "../app/workspace";
import { attempt } from "../widgets/notifications";
import { canSignOut, signOut } from "./session";

export function Account() {
  const { session } = useWorkspace();
  if (session.person === null) return null;
  return (
    <div class="account">
      <CircleUserRound />
      <span class="truncate" title={session.person}>
        <span class="visually-hidden">Signed in as </span>
        {session.person}
      </span>
      {canSignOut(session) && (
        <button type="button" class="link-button" onClick={() => attempt(signOut)}>
          Sign out
        </button>
      )}
    </div>
  );
}
