// Browsers throw when storage is blocked or full. The page then works, but forgets on reload.

export function recall(key: string): string | null {
  try {
    return localStorage.getItem(`candela:${key}`);
  } catch {
    return null;
  }
}

/** An empty value forgets the key. */
export function remember(key: string, value: string): void {
  try {
    if (value) localStorage.setItem(`candela:${key}`, value);
    else localStorage.removeItem(`candela:${key}`);
  } catch {
    // See above.
  }
}
