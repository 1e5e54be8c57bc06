import { CloudDownload } from "lucide-preact";
import { server } from "../api/server";
import type { FunctionInfo } from "../api/types";
import { sourcesPanel } from "../app/panels";
import { useWorkspace } from "../app/workspace";
import { useChat } from "../chat/chat";
import { Fields } from "../forms/Fields";
import { useForm } from "../forms/use-form";
import { submitting } from "../lib/events";
import { useAction } from "../lib/use-action";
import { Disclosure } from "../widgets/Disclosure";
import { Failure, Loading } from "../widgets/Notice";
import { attempt, notify } from "../widgets/notifications";

export function FunctionList() {
  const { functions } = useWorkspace().info;
  if (functions.length === 0) return null;
  const groups = [...new Set(functions.map(({ group }) => group))];

  async function clearAll() {
    await server.clearAllCaches();
    notify({ text: "All caches were cleared." });
  }

  return (
    <div class="stack">
      {groups.map((group) => (
        <section key={group} class="stack">
          <h3 class="eyebrow">{group ?? "Fetch data"}</h3>
          {functions
            .filter((source) => source.group === group)
            .map((source) => (
              <div key={source.name} class="card source">
                <Disclosure
                  defaultOpen={functions.length === 1}
                  summary={
                    <>
                      <CloudDownload />
                      <strong class="source-title">{source.label}</strong>
                    </>
                  }
                >
                  <FunctionForm source={source} />
                </Disclosure>
              </div>
            ))}
        </section>
      ))}
      {functions.some(({ cached }) => cached) && (
        <p class="hint">
          <button type="button" class="link-button" onClick={() => attempt(clearAll)}>
            Clear all caches
          </button>
        </p>
      )}
    </div>
  );
}

function FunctionForm({ source }: { source: FunctionInfo }) {
  const chat = useChat();
  const form = useForm({
    settle: (values, signal) => server.functionForm(source.name, values, chat.id.peek(), signal),
    settleOn: "dependencies",
  });
  const { busy, problem, run } = useAction();

  async function fetchTable() {
    // An empty field is left out, so that the function's default applies.
    const given = Object.entries(form.values).filter(([, value]) => value !== null);
    await (await chat.ensure()).fetchTable(source.name, Object.fromEntries(given));
    sourcesPanel.closeDrawer();
  }

  async function clearCache() {
    await server.clearCache(source.name);
    notify({ text: `The cache of ${source.label} was cleared.` });
    form.retry();
  }

  const shownOnFields = form.fields.some(({ name }) => problem?.fields[name]);
  return (
    <form
      class="stack"
      aria-label={source.label}
      noValidate
      onSubmit={submitting(() => run(fetchTable))}
    >
      {source.description && <p class="hint">{source.description}</p>}
      {form.fields.length === 0 && form.settling && <Loading />}
      <Fields form={form} errors={problem?.fields} />
      <Failure message={shownOnFields ? "Correct the marked fields." : problem?.error} />
      <div class="button-row">
        <button
          type="submit"
          class="button primary"
          disabled={busy || form.settling || chat.busy.value}
        >
          Fetch
        </button>
        {source.cached && (
          <button type="button" class="button quiet" onClick={() => run(clearCache)}>
            Clear cache
          </button>
        )}
      </div>
    </form>
  );
}
