// What Vega and Vega-Lite expect of a browser, and QuickJS does not have.

function clone(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(clone);
  if (value instanceof Date) return new Date(value);
  if (value === null || typeof value !== "object") return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, clone(member)]));
}

const ignore = () => {};

const STAND_INS = {
  structuredClone: clone,
  console: { log: ignore, info: ignore, debug: ignore, warn: ignore, error: ignore },
  // A picture has no time in which a timer could matter.
  setTimeout: ignore,
  clearTimeout: ignore,
  setInterval: ignore,
  clearInterval: ignore,
};

for (const [name, standIn] of Object.entries(STAND_INS)) {
  if (!(name in globalThis)) Object.assign(globalThis, { [name]: standIn });
}
