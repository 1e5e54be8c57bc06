import { apiUrl, get, request } from "../api/http";
import type {
  Created,
  ModelChoice,
  ModelTrial,
  Setup,
  SourceAddress,
  SourceSetup,
} from "../api/types";
import { changingSetup } from "./version";

const modelUrl = (...rest: string[]) => apiUrl(["setup", "model", ...rest]);
const sourceUrl = (...rest: string[]) => apiUrl(["setup", "sources", ...rest]);

export const setupApi = {
  read: (signal: AbortSignal) => get<Setup>(apiUrl(["setup"]), signal),

  listModels: (choice: ModelChoice, signal: AbortSignal) =>
    request<string[]>("POST", modelUrl("list"), choice, signal),
  testModel: (choice: ModelChoice, signal: AbortSignal) =>
    request<ModelTrial>("POST", modelUrl("test"), choice, signal),
  chooseModel: (choice: ModelChoice) => changingSetup(request("PUT", modelUrl(), choice)),
  forgetModel: () => changingSetup(request("DELETE", modelUrl())),

  testSource: (address: SourceAddress, signal: AbortSignal) =>
    request<SourceSetup>("POST", apiUrl(["setup", "source-test"]), address, signal),
  addSource: (address: SourceAddress, name: string, tables: string[] | null) =>
    changingSetup(request<Created>("POST", sourceUrl(), { ...address, name, tables })),
  moveSource: (name: string, address: SourceAddress) =>
    changingSetup(request("PUT", sourceUrl(name, "address"), address)),
  chooseTables: (name: string, tables: string[] | null) =>
    changingSetup(request("PUT", sourceUrl(name, "tables"), { tables })),
  refreshSource: (name: string) => changingSetup(request("POST", sourceUrl(name, "refresh"))),
  removeSource: (name: string) => changingSetup(request("DELETE", sourceUrl(name))),
};
