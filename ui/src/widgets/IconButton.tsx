import type { LucideIcon } from "lucide-preact";
import type { ButtonHTMLAttributes } from "preact";

type Props = Omit<ButtonHTMLAttributes<HTMLButtonElement>, "icon"> & {
  icon: LucideIcon;
  label: string;
};

export function IconButton({ icon: Icon, label, ...rest }: Props) {
  return (
    <button type="button" class="icon-button" aria-label={label} title={label} {...rest}>
      <Icon />
    </button>
  );
}
