import { useEffect } from "preact/hooks";
import { hasStatus, refusals } from "../api/http";
import { server } from "../api/server";
import type { Session } from "../api/types";
import { forgetAllDrafts } from "../chat/draft";
import { onChangeElsewhere, recall, remember } from "../lib/storage";
import { type Loaded, useLoad } from "../lib/use-load";

/** The storage key that says whose drafts this browser holds. */
const PERSON = "person";

/** Set while signing in or out. The page then stays as it is until it has been loaded afresh. */
let leaving = false;

/** Drafts outlast a lapsed sign-in, but not the arrival of someone else. */
function claimDrafts({ person }: Session): void {
  if (person === null || person === recall(PERSON)) return;
  forgetAllDrafts();
  remember(PERSON, person);
}

export function isAdmitted({ sign_in, person, refused }: Session): boolean {
  return refused === null && (sign_in === "none" || person !== null);
}

/** Who is signed in, asked again whenever the server turns a request away. */
export function useSession(): Loaded<Session> {
  const loaded: Loaded<Session> = useLoad(String(refusals.value), async (signal) => {
    try {
      const session = await server.session(signal);
      if (leaving && loaded.data) return loaded.data;
      claimDrafts(session);
      return session;
    } catch (error) {
      // The server tells anyone, so this is a proxy whose own sign-in has lapsed.
      if (!loaded.data || !hasStatus(error, 401)) throw error;
      return { ...loaded.data, sign_in: "proxy", person: null, refused: null };
    }
  });

  const { reload } = loaded;
  useEffect(() => {
    // The back button can revive a page from before signing out.
    const onShow = ({ persisted }: PageTransitionEvent) => {
      if (!persisted) return;
      leaving = false;
      reload();
    };
    addEventListener("pageshow", onShow);
    return () => removeEventListener("pageshow", onShow);
  }, [reload]);
  useEffect(() => onChangeElsewhere(PERSON, () => location.reload()), []);

  return loaded;
}

/** A change of person loads the page afresh, so that nothing of one stays in memory for the next. */
async function changePerson(change: () => Promise<void>): Promise<void> {
  leaving = true;
  try {
    await change();
  } catch (error) {
    leaving = false;
    throw error;
  }
}

export function signInWithToken(token: string): Promise<void> {
  return changePerson(async () => {
    await server.signIn(token);
    if ((await server.session()).person === null) {
      throw new Error("The token is right, but the browser did not keep the cookie that signs in.");
    }
    location.reload();
  });
}

export function signOut(): Promise<void> {
  return changePerson(async () => {
    await server.signOut();
    forgetAllDrafts();
    remember(PERSON, "");
    location.replace(document.baseURI);
  });
}

/** A proxy's sign-in is the proxy's to end. */
export function canSignOut({ sign_in }: Session): boolean {
  return sign_in === "token" || sign_in === "oidc";
}
