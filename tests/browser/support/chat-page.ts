import { expect, type Locator, type Page } from "@playwright/test";
import { button, replaceCode, settled } from "./locators";

export class ChatPage {
  readonly message: Locator;
  readonly feed: Locator;
  readonly turns: Locator;
  readonly sources: Locator;
  readonly dialog: Locator;

  constructor(private readonly page: Page) {
    this.message = page.getByRole("textbox", { name: "Message" });
    this.feed = page.getByRole("region", { name: "Conversation", exact: true });
    this.turns = page.locator("article");
    this.sources = page.getByRole("complementary", { name: "Sources" });
    this.dialog = page.getByRole("dialog").last();
  }

  /** The turn of a question, which must be asked only once in its conversation. */
  turn(question: string): Locator {
    return this.page.getByRole("article", { name: question, exact: true });
  }

  table(name: string): Locator {
    return this.sources.getByRole("listitem", { name, exact: true });
  }

  async send(question: string): Promise<Locator> {
    await this.message.fill(question);
    await button(this.page, "Send").click();
    return this.turn(question);
  }

  /** Sends a question and waits until it is answered. */
  async ask(question: string): Promise<Locator> {
    const turn = await this.send(question);
    await ended(turn);
    return turn;
  }

  async upload(...paths: string[]): Promise<void> {
    await pickFiles(button(this.page, "Choose files"), paths);
  }
}

/** The card of the result with this name. */
export function result(scope: Page | Locator, name: string): Locator {
  return scope.locator(`.result[data-name="${name}"]`);
}

/** The line that a finished turn's work is folded behind. */
export function work(turn: Locator): Locator {
  return turn.getByRole("button", { name: /^Work: / });
}

/** Unfolds a result's query, and gives its text. */
export async function openSql(scope: Locator): Promise<Locator> {
  await button(scope, "SQL").click();
  return scope.locator(".sql");
}

/** Runs other SQL in the place of the scope's only result. */
export async function editSql(scope: Locator, sql: string): Promise<void> {
  await button(scope, "Edit SQL").click();
  await replaceCode(scope.getByRole("textbox", { name: "SQL" }), sql);
  await button(scope, "Run").click();
}

export async function ended(turn: Locator, status = "answered"): Promise<void> {
  await expect(turn).toHaveAttribute("data-status", status);
  await settled(turn.page());
}

export async function pickFiles(opener: Locator, paths: string | string[]): Promise<void> {
  const [chooser] = await Promise.all([opener.page().waitForEvent("filechooser"), opener.click()]);
  await chooser.setFiles(paths);
}
