import { useEffect, useState } from "preact/hooks";
import type { Session, SignIn } from "../api/types";
import { focusOnMount, submitting } from "../lib/events";
import { useAction } from "../lib/use-action";
import logo from "../logo.svg";
import { Failure } from "../widgets/Notice";
import { providerPath } from "./provider";
import { canSignOut, signInWithToken, signOut } from "./session";

const LAPSED = "Your sign-in has ended. Sign in again to go on where you were.";
const INVITATIONS: Partial<Record<SignIn, string>> = {
  token: "Enter the access token that you were given.",
  oidc: "You sign in with your organization’s account, and come straight back here.",
  proxy:
    "The proxy in front of this server signs people in, but it sent no name. If reloading does not help, tell whoever runs the server.",
};

interface Props {
  session: Session;
  /** The person was signed in a moment ago. */
  lapsed: boolean;
  providerFailed: boolean;
}

/** Shown, at any address, to whoever is not signed in or not admitted. */
export function SignInPage(props: Props) {
  const { title, refused, sign_in } = props.session;
  useEffect(() => {
    document.title = `${refused === null ? "Sign in" : "No access"} · ${title}`;
  }, [title, refused]);

  return (
    <main class="sign-in">
      <div class="card">
        <img src={logo} alt="" />
        <h1>{refused === null ? `Sign in to ${title}` : `No access to ${title}`}</h1>
        {refused === null ? (
          <>
            <p>{props.lapsed ? LAPSED : INVITATIONS[sign_in]}</p>
            <WayIn {...props} />
          </>
        ) : (
          <Refusal session={props.session} />
        )}
      </div>
    </main>
  );
}

function WayIn({ session, providerFailed }: Props) {
  switch (session.sign_in) {
    case "token":
      return <TokenForm />;
    case "oidc":
      return (
        <>
          <Failure message={providerFailed ? "Signing in did not succeed. Try again." : null} />
          <a class="button primary" href={providerPath(location.href, document.baseURI)}>
            Sign in
          </a>
        </>
      );
    default:
      return (
        <button type="button" class="button primary" onClick={() => location.reload()}>
          Reload
        </button>
      );
  }
}

function TokenForm() {
  const [token, setToken] = useState("");
  const { busy, problem, run } = useAction();
  return (
    <form class="stack" onSubmit={submitting(() => run(() => signInWithToken(token.trim())))}>
      <label class="field">
        Access token
        <input
          ref={focusOnMount}
          required
          type="password"
          autocomplete="current-password"
          value={token}
          onInput={(event) => setToken(event.currentTarget.value)}
        />
      </label>
      <Failure message={problem?.error} />
      <button type="submit" class="button primary" disabled={busy}>
        Sign in
      </button>
    </form>
  );
}

function Refusal({ session }: { session: Session }) {
  const { busy, problem, run } = useAction();
  return (
    <>
      <p>{session.refused}</p>
      <p>
        You are signed in as <strong>{session.person}</strong>.
      </p>
      <Failure message={problem?.error} />
      {canSignOut(session) && (
        <button type="button" class="button" disabled={busy} onClick={() => run(signOut)}>
          Sign out
        </button>
      )}
    </>
  );
}
