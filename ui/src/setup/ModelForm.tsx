import { useEffect, useState } from "preact/hooks";
import type { ModelChoice, ModelTrial, Setup } from "../api/types";
import { submitting } from "../lib/events";
import { useLoad } from "../lib/use-load";
import { confirmFirst } from "../widgets/Confirmation";
import { Disclosure } from "../widgets/Disclosure";
import { Failure, Loading, Notice } from "../widgets/Notice";
import { notify } from "../widgets/notifications";
import { setupApi } from "./api";
import { ModelField, ServerFields } from "./ModelFields";
import { TextField } from "./TextField";
import { useAttempt } from "./use-attempt";

export function ModelSettings({ onDone }: { onDone: () => void }) {
  const setup = useLoad("setup", setupApi.read);
  if (!setup.data) {
    return setup.loading ? <Loading /> : <Failure message={setup.error} retry={setup.reload} />;
  }
  if (setup.data.model.fixed.off) {
    return (
      <Notice tone="note">
        The model is switched off by <code>CANDELA_MODEL=none</code> or <code>--model none</code>.
        Start the server without that to connect one here.
      </Notice>
    );
  }
  return <ModelForm setup={setup.data} onDone={onDone} />;
}

function firstChoice({ model, providers }: Setup): ModelChoice {
  const isBlank = !model.is_stored && !model.fixed.server;
  const provider = isBlank ? (providers[0]?.name ?? null) : model.provider;
  return { provider, url: model.url, key: null, model: model.model, context_tokens: null };
}

function ModelForm({ setup, onDone }: { setup: Setup; onDone: () => void }) {
  const saved = setup.model;
  const [choice, setChoice] = useState(() => firstChoice(setup));
  const [context, setContext] = useState(String(saved.context_tokens ?? ""));
  const [models, setModels] = useState<string[]>([]);
  const [trial, setTrial] = useState<ModelTrial | null>(null);
  const listing = useAttempt();
  const testing = useAttempt();
  const provider = setup.providers.find(({ name }) => name === choice.provider);
  const isSameServer = choice.provider === saved.provider && choice.url === saved.url;
  const hasKey = Boolean(choice.key) || (isSameServer && saved.has_key);

  function change(part: Partial<ModelChoice>) {
    setChoice({ ...choice, ...part });
    setTrial(null);
    testing.stop();
    if (Object.keys(part).join() === "model") return;
    listing.stop();
    setModels([]);
  }

  function listModels() {
    const hasUrl = Boolean(choice.url ?? provider?.url);
    if (!hasUrl || (provider?.needs_key && !hasKey) || saved.fixed.model) return;
    void listing.run(async (signal) => {
      const listed = await setupApi.listModels(choice, signal);
      setModels(listed);
      const [only] = listed;
      if (only && listed.length === 1) setChoice((now) => ({ ...now, model: now.model ?? only }));
    });
  }
  // biome-ignore lint/correctness/useExhaustiveDependencies: typed fields list when they are left
  useEffect(listModels, [choice.provider]);

  function entered(): ModelChoice {
    const digits = context.replace(/[\s,]/g, "");
    if (!/^\d{0,9}$/.test(digits)) throw new Error("The context must be a whole number of tokens.");
    return { ...choice, context_tokens: digits ? Number(digits) : null };
  }

  async function test(signal: AbortSignal): Promise<ModelTrial> {
    setTrial(null);
    const outcome = await setupApi.testModel(entered(), signal);
    setTrial(outcome);
    return outcome;
  }

  /** A model that answers the test wrongly is used only on a second press. */
  async function connect(signal: AbortSignal) {
    const outcome = trial ?? (await test(signal));
    if (outcome.doubt && !trial) return;
    await setupApi.chooseModel(entered());
    notify({ text: `Questions now go to ${outcome.model}.` });
    onDone();
  }

  function disconnect() {
    confirmFirst({
      title: "Disconnect the model?",
      text: "The server forgets the settings and the key that were entered here.",
      verb: "Disconnect",
      action: () => setupApi.forgetModel().then(onDone),
    });
  }

  return (
    <form class="stack setup-form" onSubmit={submitting(() => testing.run(connect))}>
      <ServerFields
        setup={setup}
        choice={choice}
        keepsKey={isSameServer && saved.has_key}
        onChange={change}
        onCommit={listModels}
      />
      <ModelField
        value={choice.model}
        usual={provider?.model ?? null}
        models={models}
        fixed={saved.fixed.model}
        busy={listing.busy}
        error={listing.error}
        onInput={(model) => change({ model })}
      />
      <Disclosure summary="More settings" defaultOpen={saved.context_tokens !== null}>
        <TextField
          label="Context, in tokens"
          value={context}
          fixed={saved.fixed.context_tokens}
          hint="The most that one request and its reply may take. Leave it empty for the usual size."
          onInput={(text) => {
            setContext(text);
            setTrial(null);
          }}
        />
      </Disclosure>
      <div role="status">
        {testing.busy && <Loading>Asking the model to plan a small question…</Loading>}
        {trial && <TrialOutcome trial={trial} />}
      </div>
      <Failure message={testing.error} />
      <div class="button-row end">
        {saved.is_stored && (
          <button type="button" class="button setup-leave" onClick={disconnect}>
            Disconnect
          </button>
        )}
        <button
          type="button"
          class="button"
          onClick={testing.busy ? testing.stop : () => testing.run(test)}
        >
          {testing.busy ? "Stop" : "Test"}
        </button>
        <button type="submit" class="button primary" disabled={testing.busy}>
          {trial?.doubt ? "Connect anyway" : "Connect"}
        </button>
      </div>
    </form>
  );
}

function TrialOutcome({ trial }: { trial: ModelTrial }) {
  const seconds = Math.max(trial.milliseconds / 1000, 0.1).toFixed(1);
  return (
    <Notice tone={trial.doubt ? "warning" : "note"}>
      {trial.doubt
        ? `${trial.model} answered in ${seconds} s, but may be too weak. ${trial.doubt}`
        : `${trial.model} planned the test question rightly, in ${seconds} s.`}
      {trial.sql && <code class="setup-sql">{trial.sql}</code>}
    </Notice>
  );
}
