// What only the owner of a pinned dashboard needs. It is loaded on demand.
export { PinnedGrid } from "./PinnedGrid";
export { PinnedTools } from "./PinnedTools";
export { Shaper } from "./shaper";
