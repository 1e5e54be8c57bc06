import { useRef } from "preact/hooks";

/** Lets a long-lived effect call the newest callback without starting over at each render. */
export function useLatest<T>(value: T): { readonly current: T } {
  const ref = useRef(value);
  ref.current = value;
  return ref;
}
