import { signal } from "@preact/signals";
import { hasStatus, toProblem } from "../api/http";
import type { Field, Problem } from "../api/types";
import type { Chat } from "../chat/chat";
import type { FormState } from "../forms/form-state";
import { isEmpty, withLabels } from "../forms/values";

/** A few words that do not fit are a slip. More are another question. */
const MOST_WORDS_OF_AN_ANSWER = 3;
const MOST_OPTIONS_NAMED = 12;

/** While a question is open on this page, it takes what is sent from the message box. */
export const typedAnswer = signal<((text: string) => Promise<void>) | null>(null);

/** The one field that a typed answer can be meant for. */
function wantedField({ fields, values }: FormState): Field | undefined {
  const empty = fields.filter(
    ({ name, required, enabled }) => required && enabled && isEmpty(values[name]),
  );
  const candidates = empty.length > 0 ? empty : fields;
  return candidates.length === 1 ? candidates[0] : undefined;
}

/** The server names options by their values, which the form does not show. */
function choicesOf({ label, options }: Field): string | undefined {
  if (!options?.length) return undefined;
  if (options.length > MOST_OPTIONS_NAMED) return `Choose ${label} in the form above.`;
  return `${label} must be one of ${options.map((option) => option.label).join(", ")}.`;
}

/** Answers the question with the text, or else closes it and asks the text in its place. */
export async function answerWithText(chat: Chat, item: number, form: FormState, text: string) {
  const field = wantedField(form);
  let refusal = "Answer in the form above.";
  if (field) {
    let problem: Problem;
    try {
      return await chat.api.answerPrompt(item, { ...form.values, [field.name]: text });
    } catch (error) {
      if (!hasStatus(error, 422)) throw error;
      problem = toProblem(error);
    }
    const faulty = Object.keys(problem.fields);
    // The text fits, and now another field is wanted.
    if (faulty.length > 0 && !faulty.includes(field.name)) return form.change(field.name, text);
    refusal =
      choicesOf(field) ?? withLabels(problem.fields[field.name] ?? problem.error, form.fields);
  }
  if (text.split(/\s+/).length <= MOST_WORDS_OF_AN_ANSWER) {
    throw new Error(`${refusal} To ask something else, press Stop first.`);
  }
  await chat.stop();
  await chat.ask(text);
}
