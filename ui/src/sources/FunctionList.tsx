import { CloudDownload } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import { toProblem } from "../api/http";
import { server } from "../api/server";
import type { FunctionInfo } from "../api/types";
import { sourcesPanel } from "../app/panels";
import { useWorkspace } from "../app/workspace";
import { type Chat, useChat } from "../chat/chat";
import { Fields } from "../forms/Fields";
import { FunctionForm } from "../forms/function-form";
import { submittingIfFinished } from "../forms/unfinished";
import { isEmpty } from "../forms/values";
import { Disclosure } from "../widgets/Disclosure";
import { Failure, Loading } from "../widgets/Notice";
import { attempt, notify } from "../widgets/notifications";

/** What was entered stays for as long as the conversation is open. */
const formsByChat = new WeakMap<Chat, Map<string, FunctionForm>>();

function formOf(chat: Chat, name: string): FunctionForm {
  const forms = formsByChat.get(chat) ?? new Map<string, FunctionForm>();
  formsByChat.set(chat, forms);
  const form =
    forms.get(name) ??
    new FunctionForm((values, lookUp, signal) =>
      server.functionForm(name, values, lookUp, chat.id.peek(), signal),
    );
  forms.set(name, form);
  return form;
}

export function FunctionList() {
  const { functions } = useWorkspace().info;
  const chat = useChat();
  if (functions.length === 0) return null;
  const groups = [...new Set(functions.map(({ group }) => group))];

  async function clearAll() {
    await server.clearAllCaches();
    for (const form of formsByChat.get(chat)?.values() ?? []) form.refresh();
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
                  <FunctionFormView source={source} />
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

function FunctionFormView({ source }: { source: FunctionInfo }) {
  const chat = useChat();
  const form = formOf(chat, source.name);
  const { state } = form;
  const problem = form.problem.value;
  const [busy, setBusy] = useState(false);
  useEffect(() => {
    void form.open();
    return () => form.close();
  }, [form]);

  async function fetchTable() {
    const args = form.toArguments();
    const missing = state.fields.filter(
      (field) =>
        field.required && field.enabled && field.default === undefined && isEmpty(args[field.name]),
    );
    const fields = Object.fromEntries(
      missing.map(({ name, label }) => [name, `${label} is required.`]),
    );
    form.problem.value = missing.length > 0 ? { ...toProblem(""), fields } : null;
    if (missing.length > 0) return;
    setBusy(true);
    try {
      await (await chat.ensure()).fetchTable(source.name, args);
      sourcesPanel.closeDrawer();
    } catch (error) {
      form.problem.value = toProblem(error);
    } finally {
      setBusy(false);
    }
  }

  async function clearCache() {
    await server.clearCache(source.name);
    notify({ text: `The cache of ${source.label} was cleared.` });
    form.refresh();
  }

  const shownOnFields = state.fields.some(({ name }) => problem?.fields[name]);
  return (
    <form
      class="stack"
      aria-label={source.label}
      noValidate
      onSubmit={submittingIfFinished(fetchTable)}
    >
      {source.description && <p class="hint">{source.description}</p>}
      {form.isOpening && <Loading />}
      <Fields form={state} errors={problem?.fields} />
      <Failure message={shownOnFields ? "Correct the marked fields." : problem?.error} />
      <div class="button-row">
        <button
          type="submit"
          class="button primary"
          disabled={busy || !form.isReady || chat.busy.value}
        >
          Fetch
        </button>
        {source.cached && (
          <button type="button" class="button quiet" onClick={() => attempt(clearCache)}>
            Clear cache
          </button>
        )}
      </div>
    </form>
  );
}
