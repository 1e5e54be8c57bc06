import { expect, type Page } from "@playwright/test";
import { button, field, ready } from "./locators";

type Login = "ada" | "grace";

const tokenOf = (login: Login) => `secret-of-${login}-for-tests`;

/** The arguments that make a server ask for a token, and know these two people. */
export const TOKENS = (["ada", "grace"] as const).flatMap((login) => [
  "--token",
  `${login}:${tokenOf(login)}`,
]);

export async function submitToken(page: Page, login: Login): Promise<void> {
  await field(page, "Access token").fill(tokenOf(login));
  await button(page, "Sign in").click();
}

export async function signIn(page: Page, login: Login): Promise<void> {
  await submitToken(page, login);
  await expect(page.getByText(`Signed in as ${login}`)).toBeVisible();
  await ready(page);
}
