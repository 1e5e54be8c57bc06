import { type ChildProcess, spawn } from "node:child_process";
import { dirname, join, resolve } from "node:path";
import { kill } from "./process";

export const REPOSITORY = resolve(import.meta.dirname, "../../..");
const BINARY = resolve(process.env.CANDELA_BIN ?? join(REPOSITORY, "target/debug/candela"));

export const example = (path: string) => join(REPOSITORY, "examples", path);
export const PENGUINS = example("data/penguins.csv");
export const SERVE = [BINARY, "serve"];
export const CENSUS = [join(dirname(BINARY), "examples/census")];

/** The real program, with nothing of this machine's environment but its PATH. */
export class Candela {
  url = "";
  log = "";
  private process: ChildProcess | undefined;

  constructor(
    private readonly command: string[],
    private readonly folder: string,
    private readonly environment: Record<string, string>,
  ) {}

  /** Starting it again keeps its state, on a new port. */
  async start(): Promise<void> {
    const [program = "", ...args] = this.command;
    const child = spawn(program, [...args, "--port", "0"], {
      cwd: this.folder,
      stdio: ["ignore", "pipe", "pipe"],
      env: {
        PATH: process.env.PATH,
        HOME: this.folder,
        CANDELA_STATE_DIR: join(this.folder, "state"),
        CANDELA_MODEL: "none",
        // Serves a freshly built page without rebuilding the program.
        CANDELA_UI_DIR: process.env.CANDELA_UI_DIR && resolve(process.env.CANDELA_UI_DIR),
        ...this.environment,
      },
    });
    this.process = child;
    child.stderr.on("data", (chunk) => {
      this.log += chunk;
    });

    let printed = "";
    this.url = await new Promise((ready, fail) => {
      child.on("error", fail);
      child.on("close", (code) => fail(new Error(`${program} ended with ${code}:\n${this.log}`)));
      child.stdout.on("data", (chunk) => {
        printed += chunk;
        const url = /is ready at (\S+)\s/.exec(printed)?.[1];
        if (url) ready(url);
      });
    });
  }

  kill(): Promise<void> {
    return kill(this.process);
  }
}
