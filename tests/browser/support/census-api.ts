import type { IncomingMessage, ServerResponse } from "node:http";
import type { Gate } from "./gate";
import { sendJson } from "./loopback";

const STATES = [
  ["Alabama", "01", "5028092"],
  ["California", "06", "39356104"],
  ["Wyoming", "56", "577929"],
];

/** Stands in for the US Census Data API, with a long list of groups that differs by data set. */
export class CensusApi {
  /** While set, lists of groups wait here. */
  gate: Gate | undefined;
  broken = false;

  readonly handle = async (request: IncomingMessage, response: ServerResponse) => {
    const url = new URL(request.url ?? "", "http://127.0.0.1");
    if (!url.pathname.endsWith("/groups.json")) {
      const group = /group\((\w+)\)/.exec(url.searchParams.get("get") ?? "")?.[1];
      return sendJson(response, [["NAME", "state", `${group}_001E`], ...STATES]);
    }
    await this.gate?.pass();
    if (this.broken) return void response.writeHead(400).end("error: try again later");
    const [letter, survey] = url.pathname.includes("acs1") ? ["C", "Yearly"] : ["B", "Five-year"];
    const groups = Array.from({ length: 300 }, (_, index) => ({
      name: `${letter}0${1001 + index}`,
      description: `${survey} ${index === 250 ? "total population" : `topic ${index}`}`,
    }));
    sendJson(response, { groups });
  };
}
