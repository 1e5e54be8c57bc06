import { useEffect, useState } from "preact/hooks";
import type { Field, Values } from "../api/types";
import { useChat } from "../chat/chat";
import { Fields } from "../forms/Fields";
import { submittingIfFinished } from "../forms/unfinished";
import { useForm } from "../forms/use-form";
import { asList, sameChoice, withLabels } from "../forms/values";
import { formatValue } from "../lib/format";
import { useAction } from "../lib/use-action";
import { useLatest } from "../lib/use-latest";
import { Markdown } from "../markdown/Markdown";
import { Failure } from "../widgets/Notice";
import { announce } from "../widgets/notifications";
import { Time } from "../widgets/Time";
import type { ItemOf } from "./feed";
import { answerWithText, typedAnswer } from "./typed-answer";

interface Props {
  id: number;
  item: ItemOf<"prompt">;
}

const STATES = {
  open: "This question waits for the conversation’s owner.",
  answered: "Answered",
  expired: "The time to answer has run out.",
  closed: "This question was closed without an answer.",
};

/** The answer as it was shown: an option by its label. */
function spellAnswer({ value, options }: Field): string {
  const labelOf = (chosen: Field["value"]) =>
    options?.find((option) => sameChoice(option.value, chosen))?.label ?? formatValue(chosen);
  return asList(value).map(labelOf).join(", ");
}

export function PromptCard({ id, item }: Props) {
  const { readOnly } = useChat();
  const given = item.form.fields.map(spellAnswer).filter(Boolean);
  return (
    <div class={`card padded stack prompt ${item.state}`}>
      <Markdown text={item.text} />
      {item.state === "open" && !readOnly.value ? (
        <PromptForm id={id} item={item} />
      ) : (
        <p class="hint">
          {STATES[item.state] ?? "This question is not open."}
          {item.state === "answered" && given.length > 0 && `: ${given.join(", ")}`}
        </p>
      )}
    </div>
  );
}

function PromptForm({ id, item }: Props) {
  const chat = useChat();
  const { api } = chat;
  const form = useForm({
    initial: item.form,
    settle: (values, signal) => api.settlePrompt(id, values, signal),
  });
  const { busy, problem: refusal, run } = useAction();
  const [submitted, setSubmitted] = useState<Values>();
  const problem = submitted === form.values ? refusal : null;
  const isLoading = Object.keys(form.lookups).length > 0;
  const latestForm = useLatest(form);

  useEffect(() => {
    const take = (text: string) => answerWithText(chat, id, latestForm.current, text);
    typedAnswer.value = take;
    return () => {
      if (typedAnswer.peek() === take) typedAnswer.value = null;
    };
  }, [chat, id, latestForm]);

  function submit() {
    setSubmitted(form.values);
    void run(() => api.answerPrompt(id, form.values));
  }

  useEffect(() => announce(`A question for you: ${item.text}`), [item.text]);

  return (
    <form class="stack" aria-label="Your answer" noValidate onSubmit={submittingIfFinished(submit)}>
      <Fields form={form} errors={problem?.fields} presentation="question" />
      <Failure message={problem?.error} />
      <div class="button-row">
        <button
          type="submit"
          class="button primary"
          disabled={busy || isLoading || form.problem !== null}
        >
          Submit
        </button>
        <p class="hint" role="status">
          {form.problem && withLabels(form.problem, form.fields)}
        </p>
        {item.expires && (
          <p class="hint">
            Open until <Time at={item.expires} />
          </p>
        )}
      </div>
    </form>
  );
}
