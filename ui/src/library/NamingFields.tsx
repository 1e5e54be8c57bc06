export interface Naming {
  name: string;
  description: string;
}

interface Props {
  naming: Naming;
  onChange: (naming: Naming) => void;
}

export function NamingFields({ naming, onChange }: Props) {
  return (
    <>
      <label class="field">
        Name
        <input
          required
          data-autofocus
          maxLength={100}
          spellcheck={false}
          value={naming.name}
          onInput={(event) => onChange({ ...naming, name: event.currentTarget.value })}
        />
      </label>
      <label class="field">
        Description
        <textarea
          rows={2}
          maxLength={2000}
          placeholder="What one row is. The model is told this."
          value={naming.description}
          onInput={(event) => onChange({ ...naming, description: event.currentTarget.value })}
        />
      </label>
    </>
  );
}
