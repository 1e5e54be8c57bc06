import { signal } from "@preact/signals";
import type { Problem } from "./types";

/** The status of a request that got no reply at all. */
export const UNREACHABLE = 0;
/** The status of a request that needs a decision first. */
export const CONFLICT = 409;

export class ApiError extends Error {
  readonly status: number;
  readonly problem: Problem;

  constructor(status: number, body = "") {
    const problem = parseProblem(status, body);
    super(problem.error);
    this.status = status;
    this.problem = problem;
  }
}

/** Counts the requests turned away for who sent them. Each is a reason to ask who is signed in. */
export const refusals = signal(0);

/** The error for a reply that is no success. */
export function failedReply(url: string, status: number, body: string): ApiError {
  // If the asking itself counted, it would never end.
  if ((status === 401 || status === 403) && url !== apiUrl(["session"])) refusals.value += 1;
  return new ApiError(status, body);
}

function plainProblem(error: string): Problem {
  return { error, fields: {}, line: null, column: null };
}

function parseProblem(status: number, body: string): Problem {
  if (status === UNREACHABLE) {
    return plainProblem("The server cannot be reached. Check the connection and try again.");
  }
  try {
    const parsed = JSON.parse(body);
    if (typeof parsed.error === "string") return { ...plainProblem(parsed.error), ...parsed };
  } catch {
    // A proxy in front of the server answers with its own page.
  }
  return plainProblem(`The server answered with status ${status}.`);
}

export function toProblem(error: unknown): Problem {
  if (error instanceof ApiError) return error.problem;
  return plainProblem(error instanceof Error ? error.message : String(error));
}

export function hasStatus(error: unknown, status: number): boolean {
  return error instanceof ApiError && error.status === status;
}

type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";

export async function request<T = void>(
  method: Method,
  url: string,
  body?: object,
  signal?: AbortSignal,
): Promise<T> {
  let response: Response;
  let text: string;
  try {
    response = await fetch(url, {
      method,
      signal,
      headers: body && { "content-type": "application/json" },
      body: body && JSON.stringify(body),
    });
    text = await response.text();
  } catch (error) {
    throw signal?.aborted ? error : new ApiError(UNREACHABLE);
  }
  if (!response.ok) throw failedReply(url, response.status, text);
  return (text ? JSON.parse(text) : undefined) as T;
}

export function get<T>(url: string, signal?: AbortSignal): Promise<T> {
  return request<T>("GET", url, undefined, signal);
}

export type Query = Record<string, string | number | boolean | undefined>;

/** Joins path segments under `api/`. The result is relative, so that it follows `<base href>`. */
export function apiUrl(segments: (string | number)[], query: Query = {}): string {
  const search = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) {
    if (value !== undefined) search.set(name, String(value));
  }
  const path = `api/${segments.map(encodeURIComponent).join("/")}`;
  return search.size > 0 ? `${path}?${search}` : path;
}
