import type { IfExists } from "../api/types";

const ANSWERS: { ifExists: IfExists; label: string; effect: string }[] = [
  { ifExists: "replace", label: "Replace", effect: "The earlier file is deleted" },
  { ifExists: "keep_both", label: "Keep both", effect: "The new table gets a number" },
  { ifExists: "append", label: "Append", effect: "Its rows go under the earlier ones" },
];

interface Props {
  question: string;
  onAnswer: (ifExists: IfExists) => void;
}

/** Asks what a new file does to the earlier one of its name. */
export function NamesakeQuestion({ question, onAnswer }: Props) {
  return (
    <div class="namesake-question">
      <p role="status">{question}</p>
      <div class="button-row">
        {ANSWERS.map(({ ifExists, label, effect }) => (
          <button
            key={ifExists}
            type="button"
            class="button"
            title={effect}
            onClick={() => onAnswer(ifExists)}
          >
            {label}
          </button>
        ))}
      </div>
    </div>
  );
}
