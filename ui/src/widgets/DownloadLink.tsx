import type { AnchorHTMLAttributes } from "preact";
import { download } from "../lib/download";

type Props = Pick<AnchorHTMLAttributes<HTMLAnchorElement>, "aria-label" | "children" | "class"> & {
  href: string;
};

/** A link to a file that shows why, if the server refuses it. */
export function DownloadLink({ href, children, ...rest }: Props) {
  function start(event: MouseEvent) {
    event.preventDefault();
    void download(href);
  }

  return (
    <a download href={href} onClick={start} {...rest}>
      {children}
    </a>
  );
}
