// What the report has as a document: its contents, a button that prints it, and a footer on paper.

import { find } from "throng/dom.js";

export function listContents() {
  const links = [...document.querySelectorAll("main > section > h2")].map((heading, index) => {
    const link = document.createElement("a");
    link.href = `#${heading.parentElement?.id}`;
    link.textContent = `${index + 1} ${heading.firstChild?.textContent}`;
    return link;
  });
  find(".contents", HTMLElement).replaceChildren(...links);
}

export function bindPrinting() {
  const button = find("#print", HTMLElement);
  button.addEventListener("click", () => print());
  button.hidden = false;

  const parts = [document.title.slice(0, 70), ...[...document.querySelectorAll("[data-in-footer]")].map((field) => field.getAttribute("data-in-footer"))];
  document.documentElement.style.setProperty("--footer", `"${CSS.escape(parts.join(" · "))}"`);
}
