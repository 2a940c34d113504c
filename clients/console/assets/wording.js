// The wording editor. What is typed stays in it, and in this browser's memory, until the server has it.

import { byId, memory, morph, morphChildren } from "./page.js";

/** @typedef {{ coded: boolean, text: string }} Block */

export class Wording {
  #editor = byId("editor");
  #key = `draft ${byId("draft").dataset.id}`;
  /** The text as the server last had it from us, or we from the server. */
  base = this.text;
  /** The last revision known to have `base` and nothing else. */
  revision = byId("draft").dataset.revision ?? "";

  /** Takes up any wording that an earlier visit left unsaved. */
  constructor() {
    /** @type {{ base: string, revision: string, blocks: Block[] } | null} */
    const kept = JSON.parse(memory.get(this.#key) ?? "null");
    if (kept) {
      ({ base: this.base, revision: this.revision } = kept);
      const blocks = kept.blocks.map(({ coded, text }) => {
        const block = document.createElement(coded ? "div" : "textarea");
        block.className = coded ? "block coded" : "block";
        block.textContent = text;
        if (!coded) block.ariaLabel = "Wording";
        return block;
      });
      this.#editor.replaceChildren(...blocks);
    }
    this.#fit();
    addEventListener("resize", () => this.#fit());
    this.#editor.addEventListener("input", () => {
      this.#fit();
      this.#keep();
    });
  }

  get text() {
    return this.#blocks().map((block) => `${block.text}\n`).join("");
  }

  get isUnsaved() {
    return this.text !== this.base;
  }

  /**
   * @param {string} text What the server has taken.
   * @param {string | null} revision Null if it merged someone else's change in.
   */
  saved(text, revision) {
    this.base = text;
    this.revision = revision ?? this.revision;
    this.#keep();
  }

  /** Gives up what is unsaved. The next fresh page replaces it. */
  abandon() {
    this.saved(this.text, "");
  }

  /**
   * Takes a fresh page's text, unless that would lose typing or rewrap it under the user's hands.
   * @param {Document} page
   */
  follow(page) {
    const fresh = page.getElementById("editor");
    const revision = page.getElementById("draft")?.dataset.revision;
    if (!fresh || !revision) return;
    const isTyping = this.#editor.contains(document.activeElement) && revision === this.revision;
    if (this.isUnsaved || isTyping) {
      for (const notes of this.#editor.querySelectorAll(".notes")) {
        morph(notes, page.getElementById(notes.id) ?? notes);
      }
      return;
    }
    const focused = document.activeElement;
    const isHere = focused instanceof HTMLTextAreaElement;
    const lead = isHere ? focused.value.slice(0, focused.selectionEnd) : "";
    morphChildren(this.#editor, fresh);
    for (const area of this.#editor.querySelectorAll("textarea")) {
      if (area.value !== area.defaultValue) area.value = area.defaultValue;
      if (area !== focused || area.value.slice(0, area.selectionEnd) === lead) continue;
      const caret = placeAfter(lead, area.value);
      area.setSelectionRange(caret, caret);
    }
    [this.base, this.revision] = [this.text, revision];
    this.#fit();
  }

  /** @returns {Block[]} */
  #blocks() {
    return [...this.#editor.querySelectorAll(".block")].map((block) =>
      block instanceof HTMLTextAreaElement
        ? { coded: false, text: block.value }
        : { coded: true, text: block.textContent ?? "" },
    );
  }

  #keep() {
    const kept = { base: this.base, revision: this.revision, blocks: this.#blocks() };
    memory.set(this.#key, this.isUnsaved ? JSON.stringify(kept) : null);
  }

  /** Makes each text area as tall as its text, where the style sheet cannot. */
  #fit() {
    if (CSS.supports("field-sizing", "content")) return;
    for (const area of this.#editor.querySelectorAll("textarea")) {
      area.rows = area.value.split("\n").length;
      while (area.scrollHeight > area.clientHeight + 2 && area.rows < 2000) area.rows += 1;
    }
  }
}

/**
 * Where the caret belongs in rewritten text: after as much as can be found of what led up to it.
 * @param {string} lead
 * @param {string} text
 */
function placeAfter(lead, text) {
  for (let length = lead.length; length >= 8; length = Math.floor(length * 0.8)) {
    const found = text.indexOf(lead.slice(-length));
    if (found >= 0) return found + length;
  }
  return lead.length;
}
