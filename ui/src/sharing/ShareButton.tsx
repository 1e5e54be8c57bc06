import { Share2 } from "lucide-preact";
import { useState } from "preact/hooks";
import type { ShareApi } from "../api/share";
import { useWorkspace } from "../app/workspace";
import { focusOnMount } from "../lib/events";
import { useAction } from "../lib/use-action";
import { useLoad } from "../lib/use-load";
import { CopyButton } from "../widgets/CopyButton";
import { Dialog } from "../widgets/Dialog";
import { Failure, Loading } from "../widgets/Notice";

const WHAT_IS_SHOWN = {
  conversation: "every question, answer and result in it, later ones too",
  dashboard: "its views, with every row behind them that a filter or a download reaches",
  report: "the report as it stands, with its queries and no more rows than it shows",
};

interface Props {
  subject: keyof typeof WHAT_IS_SHOWN;
  api: ShareApi;
}

export function ShareButton(props: Props) {
  const [open, setOpen] = useState(false);
  return (
    <>
      <button type="button" class="button quiet" aria-label="Share" onClick={() => setOpen(true)}>
        <Share2 />
        <span class="wide-only">Share</span>
      </button>
      {open && <ShareDialog {...props} onClose={() => setOpen(false)} />}
    </>
  );
}

function ShareDialog({ subject, api, onClose }: Props & { onClose: () => void }) {
  const { session } = useWorkspace();
  const stored = useLoad("share", api.load);
  /** Undefined until the link is created or revoked here. */
  const [changed, setChanged] = useState<string | null>();
  const { busy, problem, run } = useAction();
  const link = changed === undefined ? stored.data?.link : changed;

  const create = () => run(async () => setChanged((await api.create()).link));
  const revoke = () => run(() => api.revoke().then(() => setChanged(null)));

  return (
    <Dialog title={`Share this ${subject}`} onClose={onClose}>
      <p>
        Anyone who has the link and can {session.sign_in === "none" ? "reach" : "sign in to"} this
        server sees {WHAT_IS_SHOWN[subject]}. They cannot change anything.
      </p>
      <Failure message={stored.error} retry={stored.reload} />
      {stored.loading && <Loading />}
      {link && <LinkField url={new URL(link, document.baseURI).href} />}
      <Failure message={problem?.error} />
      {link !== undefined && (
        <div class="button-row end">
          <p class="hint" role="status">
            {link && "The link works until you revoke it."}
            {link === null && (changed === null ? "The link no longer works." : "Not shared.")}
          </p>
          {link === null ? (
            <button
              key="create"
              ref={focusOnMount}
              type="button"
              class="button primary"
              aria-disabled={busy}
              onClick={create}
            >
              Create link
            </button>
          ) : (
            <button key="revoke" type="button" class="button" aria-disabled={busy} onClick={revoke}>
              Revoke link
            </button>
          )}
        </div>
      )}
    </Dialog>
  );
}

function LinkField({ url }: { url: string }) {
  return (
    <div class="inline-form share-link">
      <input
        ref={focusOnMount}
        readOnly
        aria-label="Link"
        value={url}
        onFocus={(event) => event.currentTarget.select()}
      />
      <CopyButton label="Copy link" text={url} />
    </div>
  );
}
