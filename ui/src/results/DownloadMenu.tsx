import { Download } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { activeFilters, type FileFormat, type PageQuery } from "../api/paging";
import { DownloadLink } from "../widgets/DownloadLink";
import { Menu } from "../widgets/Menu";

const FILES: [FileFormat, string][] = [
  ["csv", "CSV"],
  ["xlsx", "Excel"],
  ["parquet", "Parquet"],
];

interface Props {
  label: string;
  /** The table's sort and filters. With any, both the rows as shown and all rows are offered. */
  query?: PageQuery;
  url: (format: FileFormat, query?: PageQuery) => string;
  /** Further entries. */
  children?: ComponentChildren;
}

export function DownloadMenu({ label, query, url, children }: Props) {
  const isNarrowed = query !== undefined && activeFilters(query).length > 0;
  const isChanged = isNarrowed || query?.sort !== undefined;
  const links = (scope?: string, shown?: PageQuery) =>
    FILES.map(([format, name]) => (
      <DownloadLink
        key={format}
        href={url(format, shown)}
        aria-label={scope && `${name}, ${scope}`}
      >
        {name}
      </DownloadLink>
    ));

  return (
    <Menu icon={Download} label={label}>
      {isChanged ? (
        <>
          <p class="menu-heading">As shown ({isNarrowed ? "filtered" : "sorted"})</p>
          {links("as shown", query)}
          <p class="menu-heading">All rows</p>
          {links("all rows")}
        </>
      ) : (
        links()
      )}
      {children}
    </Menu>
  );
}
