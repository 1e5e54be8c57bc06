/** For a button that is about to go, which would send a keyboard to the top of the page. */
export function focusFeed(): void {
  document.querySelector<HTMLElement>(".feed")?.focus({ preventScroll: true });
}
