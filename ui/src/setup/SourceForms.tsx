import { useState } from "preact/hooks";
import type { SourceAddress, SourceSetup } from "../api/types";
import { submitting } from "../lib/events";
import { Failure, Loading, Notice } from "../widgets/Notice";
import { notify } from "../widgets/notifications";
import { bucketLabels } from "./addresses";
import { setupApi } from "./api";
import { TablePicker } from "./TablePicker";
import { TextField } from "./TextField";
import { useAttempt } from "./use-attempt";

const BLANK: SourceAddress = {
  address: "",
  key_id: null,
  secret: null,
  token: null,
  endpoint: null,
  region: null,
};

/** Keys that were typed for a bucket stay out of a database's request. */
function entered(place: SourceAddress): SourceAddress {
  return bucketLabels(place.address) ? place : { ...BLANK, address: place.address };
}

interface FieldsProps {
  place: SourceAddress;
  onChange: (place: SourceAddress) => void;
}

function AddressFields({ place, onChange }: FieldsProps) {
  const labels = bucketLabels(place.address);
  const field = (name: keyof SourceAddress) => ({
    value: place[name],
    onInput: (text: string) => onChange({ ...place, [name]: text }),
  });
  return (
    <>
      <TextField
        autofocus
        required
        label="Address"
        placeholder="postgres://user:password@host:5432/database"
        hint={
          labels
            ? "A file, a folder or a pattern such as sales/*.parquet. A public bucket needs no keys."
            : "PostgreSQL, MySQL, Snowflake, BigQuery, a SQLite or DuckDB file on the server, s3://, gs:// or az://. Candela only reads."
        }
        {...field("address")}
      />
      {labels && (
        <div class="field-grid">
          {labels.key_id && <TextField label={labels.key_id} {...field("key_id")} />}
          <TextField secret label={labels.secret} {...field("secret")} />
          <TextField secret label={labels.token} placeholder="Optional" {...field("token")} />
          {labels.region && (
            <TextField label={labels.region} placeholder="Optional" {...field("region")} />
          )}
          <TextField label="Endpoint" placeholder="Optional" {...field("endpoint")} />
        </div>
      )}
    </>
  );
}

interface NewProps {
  address: string;
  onAdded: () => void;
  onCancel: () => void;
}

export function NewSource({ address, onAdded, onCancel }: NewProps) {
  const [place, setPlace] = useState({ ...BLANK, address });
  const [found, setFound] = useState<SourceSetup | null>(null);
  const attempt = useAttempt();

  async function test(signal: AbortSignal) {
    setFound(await setupApi.testSource(entered(place), signal));
  }

  async function add({ name, chosen }: SourceSetup) {
    const { id } = await setupApi.addSource(entered(place), name, chosen);
    notify({ text: `${id} is connected.` });
    onAdded();
  }

  return (
    <form
      class="stack setup-form"
      onSubmit={submitting(() => attempt.run(found ? () => add(found) : test))}
    >
      <AddressFields
        place={place}
        onChange={(changed) => {
          attempt.stop();
          setPlace(changed);
          setFound(null);
        }}
      />
      {found && <Found source={found} onChange={setFound} />}
      <div role="status">{attempt.busy && <Loading>Connecting…</Loading>}</div>
      <Failure message={attempt.error} />
      <div class="button-row end">
        <button type="button" class="button" onClick={onCancel}>
          Cancel
        </button>
        <button
          type="submit"
          class="button primary"
          disabled={attempt.busy || found?.chosen?.length === 0}
        >
          {found ? "Add" : "Test and list tables"}
        </button>
      </div>
    </form>
  );
}

interface FoundProps {
  source: SourceSetup;
  onChange: (source: SourceSetup) => void;
}

function Found({ source, onChange }: FoundProps) {
  return (
    <>
      <TextField
        required
        label="Name"
        value={source.name}
        hint="Everyone on this server can query the chosen tables."
        onInput={(name) => onChange({ ...source, name })}
      />
      {source.skipped.length > 0 && <Notice tone="warning">{source.skipped.join(" ")}</Notice>}
      {source.tables.length === 0 ? (
        <Notice tone="warning">It answers, but this user has permission to read no table.</Notice>
      ) : (
        <TablePicker
          tables={source.tables}
          chosen={source.chosen}
          onChange={(chosen) => onChange({ ...source, chosen })}
        />
      )}
    </>
  );
}

export function MoveSource({ source, onDone }: { source: SourceSetup; onDone: () => void }) {
  const { address, endpoint, region } = source;
  const [place, setPlace] = useState({ ...BLANK, address, endpoint, region });
  const attempt = useAttempt();
  const save = () => setupApi.moveSource(source.name, entered(place)).then(onDone);
  return (
    <form class="stack setup-form" onSubmit={submitting(() => attempt.run(save))}>
      <AddressFields place={place} onChange={setPlace} />
      <p class="hint">
        Enter the login, the options and the keys again. The stored ones are dropped.
      </p>
      <Failure message={attempt.error} />
      <div class="button-row end">
        <button type="button" class="button" onClick={onDone}>
          Cancel
        </button>
        <button type="submit" class="button primary" disabled={attempt.busy}>
          Test and save
        </button>
      </div>
    </form>
  );
}
