interface Props {
  /** The label of the button that goes ahead. */
  verb: string;
  disabled: boolean;
  onCancel: () => void;
  onConfirm: () => void;
}

/** The end of a dialog that asks before an action that cannot be undone. */
export function ConfirmButtons({ verb, disabled, onCancel, onConfirm }: Props) {
  return (
    <div class="button-row end">
      <button type="button" class="button" data-autofocus onClick={onCancel}>
        Cancel
      </button>
      <button type="button" class="button danger" disabled={disabled} onClick={onConfirm}>
        {verb}
      </button>
    </div>
  );
}
