/** Holds a scripted server at a known point until the test opens it, in place of any delay. */
export class Gate {
  open = () => {};
  private arrive = () => {};
  /** Resolves when something is waiting at the gate. */
  readonly reached = new Promise<void>((resolve) => {
    this.arrive = resolve;
  });
  private readonly opened = new Promise<void>((resolve) => {
    this.open = resolve;
  });

  pass(): Promise<void> {
    this.arrive();
    return this.opened;
  }
}
