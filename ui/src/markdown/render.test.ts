// @vitest-environment jsdom
import { describe, expect, test } from "vitest";
import type { Figure } from "../api/types";
import { renderMarkdown } from "./render";

function render(text: string, figures?: Figure[]): HTMLElement {
  const box = document.createElement("div");
  box.append(renderMarkdown(text, figures));
  return box;
}

function figure(text: string, part: string, supported = true): Figure {
  const start = text.indexOf(part);
  return {
    start,
    end: start + part.length,
    supported,
    reason: "why",
    cells: [{ row: 0, column: 1 }],
    result: null,
  };
}

describe("untrusted text", () => {
  test.each([
    "<script>alert(1)</script>",
    '<img src="x" onerror="alert(1)">',
    '<iframe src="/"></iframe>',
    "List<String>",
  ])("%s is shown, not parsed", (text) => {
    expect(render(text).textContent.trim()).toBe(text);
  });

  test.each([
    "https://example.com/a.png",
    "//example.com/a.png",
    "api/info",
    "data:image/svg+xml;base64,AA",
  ])("the image %s is not loaded", (url) =>
    expect(render(`![a <b>cat</b>](${url})`).innerHTML.trim()).toBe(
      "<p>a &lt;b&gt;cat&lt;/b&gt;</p>",
    ),
  );

  test("an embedded image is kept", () => {
    expect(render("![dot](data:image/png;base64,AAAA)").querySelector("img")?.alt).toBe("dot");
  });

  test("links open apart from the page, and never run script", () => {
    const [safe, unsafe] = render(
      "[a](https://example.com) [b](javascript:alert(1))",
    ).querySelectorAll("a");
    expect([safe?.target, safe?.rel]).toEqual(["_blank", "noopener noreferrer"]);
    expect(unsafe?.hasAttribute("href")).toBe(false);
  });

  test("empty text renders nothing", () => {
    expect(render("").innerHTML).toBe("");
  });
});

describe("figures", () => {
  test("are found by UTF-16 offset, inside emphasis and tables", () => {
    const text = "🐧 **5,076** g\n\n| a |\n|---|\n| 42% |";
    const box = render(text, [figure(text, "42%", false), figure(text, "5,076")]);
    expect(box.querySelector("strong > button[data-figure='1']")?.textContent).toBe("5,076");
    expect(box.querySelector("td > mark")?.textContent).toBe("42% unverified");
  });

  test("a sign and a full stop stay on the line of their figure", () => {
    const text = "It moved by -$2,240. Then it rose.";
    const box = render(text, [figure(text, "2,240")]);
    expect(box.querySelector(".unbroken")?.textContent).toBe("-$2,240.");
    expect(box.textContent?.trim()).toBe(text);
  });

  test("one with no cells is plain text", () => {
    const text = "All 3 rows";
    expect(render(text, [{ ...figure(text, "3"), cells: [] }]).innerHTML.trim()).toBe(
      "<p>All 3 rows</p>",
    );
  });

  test("one in a link leaves the link whole", () => {
    const text = "[2024 report](https://example.com/77)";
    const link = render(text, [figure(text, "2024"), figure(text, "77")]).querySelector("a");
    expect([link?.innerHTML, link?.href]).toEqual(["2024 report", "https://example.com/77"]);
  });

  test("text cannot pass itself off as a checked figure", () => {
    const text = "\uE0000\uE001999\uE002 and 12";
    const buttons = render(text, [figure(text, "12")]).querySelectorAll("button");
    expect(Array.from(buttons, (button) => button.textContent)).toEqual(["12"]);
  });
});
