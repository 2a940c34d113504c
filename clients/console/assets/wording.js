// The wording editor. What is typed stays in the editor, and in local storage, until the server has it.

import { byId, morph, morphChildren, storage } from "./page.js";

/** @typedef {{ coded: boolean, text: string }} Block */

export class Wording {
  #editor = byId("editor");
  #key = `draft ${byId("draft").dataset.id}`;
  /** The text as it was last sent to the server, or last received from it. */
  base = this.text;
  /** The last revision whose text is known to be exactly `base`. */
  revision = byId("draft").dataset.revision ?? "";

  /** Restores any wording that an earlier visit left unsaved. */
  constructor() {
    /** @type {{ base: string, revision: string, blocks: Block[] } | null} */
    const stored = JSON.parse(storage.get(this.#key) ?? "null");
    if (stored) {
      ({ base: this.base, revision: this.revision } = stored);
      const blocks = stored.blocks.map(({ coded, text }) => {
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
      this.#store();
    });
  }

  get text() {
    return this.#blocks().map((block) => `${block.text}\n`).join("");
  }

  get isUnsaved() {
    return this.text !== this.base;
  }

  /**
   * @param {string} text The text that the server has saved.
   * @param {string | null} revision The new revision; null if the server merged in someone else's change.
   */
  saved(text, revision) {
    this.base = text;
    this.revision = revision ?? this.revision;
    this.#store();
  }

  /** Discards the unsaved wording, which the next update of the page replaces. */
  abandon() {
    this.saved(this.text, "");
  }

  /**
   * Takes a fresh page's text, unless that would lose unsaved wording or rewrap it while the user types.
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

  #store() {
    const stored = { base: this.base, revision: this.revision, blocks: this.#blocks() };
    storage.set(this.#key, this.isUnsaved ? JSON.stringify(stored) : null);
  }

  /** Makes each text area as tall as its text, in browsers without `field-sizing`. */
  #fit() {
    if (CSS.supports("field-sizing", "content")) return;
    for (const area of this.#editor.querySelectorAll("textarea")) {
      area.rows = area.value.split("\n").length;
      while (area.scrollHeight > area.clientHeight + 2 && area.rows < 2000) area.rows += 1;
    }
  }
}

/**
 * The caret's position in rewritten text: after the longest end of `lead`, the text before it, that is found.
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
