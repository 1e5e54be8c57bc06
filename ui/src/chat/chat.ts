import { batch, computed, signal } from "@preact/signals";
import { createContext } from "preact";
import { useContext } from "preact/hooks";
import { type ConversationApi, conversationApi } from "../api/conversation";
import { hasStatus, UNREACHABLE } from "../api/http";
import { server } from "../api/server";
import type { Event, Snapshot, TableInfo } from "../api/types";
import { applyEvent, type Feed, type Turn } from "../feed/feed";
import { allResults, type Citation } from "../feed/results";
import { Uploads } from "../sources/uploads";
import { forgetDraft, loadDraft, saveDraft } from "./draft";
import { type Connection, followConversation } from "./stream";

export interface ChatObserver {
  created(id: string): void;
  /** The conversation's title or its place in the list may have changed. */
  listingChanged(): void;
}

/** Longer than a double click. */
const SETTLING_MS = 700;

/** `crypto.randomUUID` exists only over HTTPS. */
function randomKey(): string {
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}

/** The state of the open conversation. It is created on the server only when first needed. */
export class Chat {
  readonly id = signal<string | null>(null);
  readonly feed = signal<Feed>([]);
  readonly loaded = signal(false);
  /** Opened by a shared link. */
  readonly readOnly = signal(false);
  /** As of the last snapshot. A shared conversation is in no list that could name it. */
  readonly title = signal("");
  readonly connection = signal<Connection>("connecting");
  readonly draft = signal("");
  readonly tables = signal<TableInfo[]>([]);
  /** Goes up whenever the tables need loading again. */
  readonly tablesVersion = signal(0);
  /** A question on its way, shown until a turn later than `after` arrives. */
  readonly sending = signal<{ text: string; after: number } | null>(null);
  readonly running = computed(() => this.feed.value.at(-1)?.status === "running");
  /** This page has asked to run what is stale again, and waits for the end of that. */
  readonly rerunning = signal(false);
  /** The change to a finished answer that this page waits for. */
  private readonly editing = signal<AbortController | null>(null);
  readonly stoppable = computed(
    () => this.running.value || this.rerunning.value || this.editing.value !== null,
  );
  readonly busy = computed(() => this.stoppable.value || this.sending.value !== null);
  /** The latest turn, if it arrived while this page was open. */
  readonly freshTurn = signal<number | null>(null);
  /** Turns were just removed or restored, here or in another tab, so buttons have moved. */
  readonly settling = signal(false);
  /** Goes up whenever what can be restored may have changed. */
  readonly removalsVersion = signal(0);
  readonly removalCount = signal(0);
  readonly results = computed(() => allResults(this.feed.value));
  /** The result that a figure or a link last pointed to. */
  readonly citation = signal<Citation | null>(null);
  readonly uploads = new Uploads(
    () => this.ensure(),
    (name) => this.tables.peek().some(({ file }) => file === name),
  );

  private readonly observer: ChatObserver;
  private creating: Promise<ConversationApi> | null = null;
  private unanswered: { text: string; replace?: number; key: string } | null = null;
  private unfollow = () => {};
  private closed = false;
  private stopAsked = false;
  private undone: number | null = null;
  private settled: ReturnType<typeof setTimeout> | undefined;

  constructor(id: string | null, observer: ChatObserver) {
    this.observer = observer;
    this.id.value = id;
    this.loaded.value = id === null;
    this.draft.value = loadDraft(id);
  }

  /** For anything in the feed, where the conversation is sure to exist. */
  get api(): ConversationApi {
    const id = this.id.peek();
    if (id === null) throw new Error("The conversation has not been created.");
    return conversationApi(id);
  }

  open(): void {
    if (this.id.peek() === null) return;
    this.unfollow();
    this.unfollow = followConversation(this.api, {
      snapshot: (snapshot) => this.restore(snapshot),
      event: (event) => this.receive(event),
      connection: (state) => {
        this.connection.value = state;
        if (state === "missing") this.observer.listingChanged();
      },
    });
  }

  /** Uploads go on: their tables are there when the person comes back. */
  close(): void {
    this.closed = true;
    this.unfollow();
  }

  async ensure(): Promise<ConversationApi> {
    if (this.id.peek() !== null) return this.api;
    this.creating ??= this.create().finally(() => {
      this.creating = null;
    });
    return this.creating;
  }

  setDraft(text: string): void {
    this.draft.value = text;
    saveDraft(this.id.peek(), text);
  }

  /** Asks a question; with `replace`, in place of that turn and all later ones. */
  async ask(text: string, replace?: number): Promise<void> {
    // If the reply to the same question was lost, its key keeps it from being asked twice.
    const earlier = this.unanswered;
    const key = earlier?.text === text && earlier.replace === replace ? earlier.key : randomKey();
    const retrying = key === earlier?.key;
    this.unanswered = null;
    this.sending.value = { text, after: this.feed.peek().at(-1)?.number ?? -1 };
    try {
      const api = await this.ensure();
      const { turn } = await api.ask(text, key, replace);
      if (retrying && this.feed.peek().some(({ number }) => number === turn)) {
        this.sending.value = null;
      }
    } catch (error) {
      this.sending.value = null;
      if (hasStatus(error, UNREACHABLE)) this.unanswered = { text, replace, key };
      throw error;
    }
  }

  /** Removes the last turn, and gives its question back. */
  async undo({ number, question }: Turn): Promise<void> {
    this.settle();
    this.undone = number;
    await this.api.undo(number);
    if (!this.draft.peek()) this.setDraft(question);
  }

  /** Takes back the removal that began at this turn. */
  async restoreTurns(firstTurn: number): Promise<void> {
    this.settle();
    try {
      await this.api.restore(firstTurn);
    } finally {
      this.removalsVersion.value += 1;
    }
  }

  /** Runs again what an edit left stale. Resolves to false if this page stopped that. */
  async rerunStale(): Promise<boolean> {
    this.rerunning.value = true;
    try {
      return await this.unlessStopped(() => this.api.rerunStale());
    } finally {
      this.rerunning.value = false;
    }
  }

  /** Makes a change to an answer that Stop can end. Resolves to false if this page stopped it. */
  async edit(change: (signal: AbortSignal) => Promise<unknown>): Promise<boolean> {
    // Otherwise its Stop would end the other work.
    if (this.busy.peek()) throw new Error("Something else is running. Wait for it, or stop it.");
    const request = new AbortController();
    this.editing.value = request;
    try {
      return await this.unlessStopped(() => change(request.signal));
    } finally {
      this.editing.value = null;
    }
  }

  async stop(): Promise<void> {
    this.stopAsked = true;
    const edit = this.editing.peek();
    try {
      await this.api.stop();
    } finally {
      // An edit that the server had not begun yet ends when its request does.
      edit?.abort();
    }
  }

  private async unlessStopped(work: () => Promise<unknown>): Promise<boolean> {
    this.stopAsked = false;
    try {
      await work();
      return true;
    } catch (error) {
      if (this.stopAsked) return false;
      throw error;
    } finally {
      this.removalsVersion.value += 1;
    }
  }

  private settle(): void {
    this.settling.value = true;
    clearTimeout(this.settled);
    this.settled = setTimeout(() => {
      this.settling.value = false;
    }, SETTLING_MS);
  }

  private async create(): Promise<ConversationApi> {
    const { id } = await server.createConversation();
    this.id.value = id;
    if (!this.closed) {
      forgetDraft(null);
      saveDraft(id, this.draft.peek());
      this.observer.created(id);
      this.open();
    }
    return this.api;
  }

  private restore({ events, title, read_only }: Snapshot): void {
    batch(() => {
      this.show(events.reduce(applyEvent, []));
      this.title.value = title;
      this.readOnly.value = read_only;
      this.tablesVersion.value += 1;
      this.removalsVersion.value += 1;
      this.loaded.value = true;
    });
    this.observer.listingChanged();
  }

  private receive(event: Event): void {
    this.show(applyEvent(this.feed.peek(), event));
    if (event.type === "tables_changed") this.tablesVersion.value += 1;
    if (event.type === "removed") {
      this.settle();
      this.removalCount.value += 1;
    }
    if (event.type === "removed" || event.type === "turn_started") this.removalsVersion.value += 1;
    // A restored question no longer needs the copy that Undo left in the message box.
    const isRestored = event.type === "turn_started" && event.turn === this.undone;
    if (isRestored && event.text === this.draft.peek()) this.setDraft("");
    if (event.type !== "item" && event.type !== "append") this.observer.listingChanged();
  }

  private show(feed: Feed): void {
    const sending = this.sending.peek();
    const latest = feed.at(-1)?.number ?? -1;
    const isNewTurn = latest > (this.feed.peek().at(-1)?.number ?? -1);
    batch(() => {
      if (isNewTurn && (this.loaded.peek() || feed.at(-1)?.status === "running"))
        this.freshTurn.value = latest;
      this.feed.value = feed;
      if (sending && latest > sending.after) this.sending.value = null;
    });
  }
}

export const ChatContext = createContext<Chat | null>(null);

export function useChat(): Chat {
  const chat = useContext(ChatContext);
  if (!chat) throw new Error("No chat is open.");
  return chat;
}
