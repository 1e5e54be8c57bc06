import { once } from "node:events";
import { createServer, type RequestListener, type ServerResponse } from "node:http";
import type { AddressInfo, Server } from "node:net";

export interface Listening {
  url: string;
  close(): void;
}

/** Listens on a free port, and gives its URL without a trailing slash. */
export async function listen(server: Server): Promise<string> {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

export async function serveHttp(handle: RequestListener): Promise<Listening> {
  const server = createServer(handle);
  // Closing an idle connection could race with the client's next request on it.
  server.keepAliveTimeout = 0;
  return { url: await listen(server), close: () => server.close().closeAllConnections() };
}

export function sendJson(response: ServerResponse, body: unknown, status = 200): void {
  response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
}
