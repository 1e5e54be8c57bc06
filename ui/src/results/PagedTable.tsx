import type { ComponentChildren } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { firstPage, type PageQuery } from "../api/paging";
import type { Cell, Page } from "../api/types";
import { useLoad } from "../lib/use-load";
import { Failure, Loading } from "../widgets/Notice";
import { DataTable } from "./DataTable";

export const PAGE_SIZE = 10;

interface Props {
  label: string;
  load: (query: PageQuery, signal: AbortSignal) => Promise<Page>;
  /** Cells to bring into view, as they stand unsorted and unfiltered. */
  cited?: Cell[];
  tools?: ComponentChildren;
}

export function PagedTable({ label, load, cited, tools }: Props) {
  const box = useRef<HTMLDivElement>(null);
  const [{ query, marked }, setView] = useState<{ query: PageQuery; marked?: Cell[] }>({
    query: firstPage(PAGE_SIZE),
  });
  const { data, error, loading, reload } = useLoad(JSON.stringify(query), (signal) =>
    load(query, signal),
  );

  useLayoutEffect(() => {
    const row = cited?.[0]?.row;
    if (row === undefined) return;
    setView(({ query: { limit = PAGE_SIZE } }) => ({
      query: { ...firstPage(limit), offset: row - (row % limit) },
      marked: cited,
    }));
  }, [cited]);

  useEffect(() => {
    if (marked && !loading) {
      box.current?.querySelector("mark")?.scrollIntoView({ block: "nearest", inline: "nearest" });
    }
  }, [marked, loading]);

  return (
    <div ref={box}>
      <Failure message={error} retry={reload} />
      {data ? (
        <DataTable
          label={label}
          page={data}
          pageSize={query.limit ?? PAGE_SIZE}
          query={query}
          onQuery={(query) => setView({ query })}
          loading={loading}
          marked={loading ? undefined : marked}
          tools={tools}
        />
      ) : (
        loading && <Loading />
      )}
    </div>
  );
}
