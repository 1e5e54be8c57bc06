import { connect, createServer, type Socket } from "node:net";
import { type Listening, listen } from "./loopback";

/** A network between browser and server that can be cut, and that follows a restarted server. */
export class Relay implements Listening {
  url = "";
  private up = true;
  private readonly sockets = new Set<Socket>();
  private readonly server = createServer((browser) => this.forward(browser));

  constructor(private readonly target: { url: string }) {}

  async start(): Promise<this> {
    this.url = await listen(this.server);
    return this;
  }

  cut(): void {
    this.up = false;
    for (const socket of this.sockets) socket.destroy();
  }

  mend(): void {
    this.up = true;
  }

  close(): void {
    this.cut();
    this.server.close();
  }

  private forward(browser: Socket): void {
    if (!this.up) {
      browser.destroy();
      return;
    }
    const server = connect(Number(new URL(this.target.url).port), "127.0.0.1");
    for (const [from, to] of [
      [browser, server],
      [server, browser],
    ] as const) {
      this.sockets.add(from);
      from.on("error", () => to.destroy());
      from.on("close", () => this.sockets.delete(from));
      from.pipe(to);
    }
  }
}
