// Remembers a draft's codes from page to page, to tell when a colleague has changed one under the user's hands.

import { fieldsOf } from "./page.js";

export class Codes {
  /** What each form shows on the latest page, by subject. */
  #latest = shownOn(document);
  /** @type {Map<string, string>} What this page's own changes have made of each. */
  #own = new Map();

  /** @param {Document} page @param {boolean} isOwn Whether only the user's change of code is new in it. */
  follow(page, isOwn) {
    const fresh = shownOn(page);
    for (const [subject, value] of isOwn ? fresh : []) {
      if (value !== this.#latest.get(subject)) this.#own.set(subject, value);
    }
    this.#latest = fresh;
  }

  /**
   * What someone else has made of a code since the user saw it, if anything.
   * @param {string} subject
   * @param {string} seen
   */
  theirs(subject, seen) {
    const now = this.#latest.get(subject);
    return now === seen || now === this.#own.get(subject) ? undefined : now;
  }
}

/** Names what a form changes. @param {HTMLFormElement} form */
export const subjectOf = (form) =>
  ["do", "lid", "field"].map((name) => form.querySelector(`[type=hidden][name=${name}]`)?.getAttribute("value")).join();

/** What a form showed before the user touched it. @param {HTMLFormElement} form */
export function shownIn(form) {
  const copy = /** @type {HTMLFormElement} */ (form.cloneNode(true));
  for (const hidden of copy.querySelectorAll("[type=hidden]")) hidden.remove();
  copy.reset();
  return [...fieldsOf(copy).values()].join(", ");
}

/** @param {Document} page */
const shownOn = (page) => new Map([...page.forms].map((form) => [subjectOf(form), shownIn(form)]));
