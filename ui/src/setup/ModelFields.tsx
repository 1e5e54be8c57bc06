import { useState } from "preact/hooks";
import type { ModelChoice, Setup } from "../api/types";
import { Select } from "../widgets/Select";
import { TextField } from "./TextField";

const OTHER_SERVER = "Another OpenAI-compatible server";
const PROVIDER_NAMES = new Map([
  ["openai", "OpenAI"],
  ["anthropic", "Anthropic"],
  ["gemini", "Google Gemini"],
  ["mistral", "Mistral"],
  ["openrouter", "OpenRouter"],
  ["azure", "Azure OpenAI"],
  ["ollama", "Ollama"],
  ["groq", "Groq"],
  ["deepseek", "DeepSeek"],
  ["xai", "xAI"],
  ["lmstudio", "LM Studio"],
]);
const AZURE_URL = "https://NAME.openai.azure.com/openai/v1";

function providerName(name: string | null): string {
  return name === null ? OTHER_SERVER : (PROVIDER_NAMES.get(name) ?? name);
}

interface ServerProps {
  setup: Setup;
  choice: ModelChoice;
  /** Whether a stored key would be used if none is entered. */
  keepsKey: boolean;
  onChange: (part: Partial<ModelChoice>) => void;
  onCommit: () => void;
}

export function ServerFields({ setup, choice, keepsKey, onChange, onCommit }: ServerProps) {
  const { fixed } = setup.model;
  const provider = setup.providers.find(({ name }) => name === choice.provider);
  const isHosted = Boolean(provider?.needs_key && provider.url) && choice.url === null;
  const usualUrl = provider ? (provider.url ?? AZURE_URL) : "http://localhost:8080/v1";
  return (
    <>
      {fixed.server ? (
        <TextField
          fixed
          label="Server"
          value={choice.url ?? providerName(choice.provider)}
          onInput={() => {}}
        />
      ) : (
        <Select
          label="Provider"
          value={choice.provider ?? "other"}
          options={[
            ...setup.providers.map(({ name }) => [name, providerName(name)] as const),
            ["other", OTHER_SERVER],
          ]}
          // A key that was typed for one provider must not go to the next.
          onChange={(name) =>
            onChange({
              provider: name === "other" ? null : name,
              url: null,
              key: null,
              model: null,
            })
          }
        />
      )}
      {!fixed.server && !isHosted && (
        <TextField
          label="Server URL"
          value={choice.url}
          placeholder={usualUrl}
          required={!provider?.url}
          onInput={(url) => onChange({ url: url || null })}
          onCommit={onCommit}
        />
      )}
      <TextField
        secret
        label={provider?.needs_key ? "API key" : "API key, if it needs one"}
        value={choice.key}
        fixed={fixed.key}
        placeholder={keepsKey ? "••••••••••••" : undefined}
        required={provider?.needs_key && !keepsKey}
        hint={
          keepsKey
            ? "A key is stored. Leave this empty to keep it."
            : "It is stored on the server, and never shown again."
        }
        onInput={(key) => onChange({ key: key || null })}
        onCommit={onCommit}
      />
    </>
  );
}

interface ModelProps {
  value: string | null;
  /** The provider's own choice. */
  usual: string | null;
  models: string[];
  fixed: boolean;
  busy: boolean;
  error: string | null;
  onInput: (model: string | null) => void;
}

function listingHint({ busy, error }: ModelProps): string | undefined {
  if (busy) return "Asking the server for its models…";
  return error ? `The models could not be listed. ${error}` : undefined;
}

export function ModelField(props: ModelProps) {
  const { value, usual, models } = props;
  const [isTyped, setTyped] = useState(false);
  if (models.length === 0 || props.fixed || isTyped) {
    return (
      <TextField
        label="Model"
        value={value}
        placeholder={usual ?? undefined}
        fixed={props.fixed}
        hint={listingHint(props)}
        onInput={(model) => {
          // A list that arrives now must not take the field away.
          setTyped(model !== "");
          props.onInput(model || null);
        }}
      />
    );
  }
  const names = value === null || models.includes(value) ? models : [value, ...models];
  return (
    <div class="model-choice">
      <Select
        label="Model"
        value={value}
        options={names.map((name) => [name, name] as const)}
        none={usual ? `${usual} (the usual one)` : "Choose a model"}
        onChange={props.onInput}
      />
      <button type="button" class="link-button" onClick={() => setTyped(true)}>
        Type another name
      </button>
    </div>
  );
}
