// Tracks a draft's codes across updates of the page, to detect a colleague's change to one that the user is editing.

import { fieldsOf } from "./page.js";

export class Codes {
  /** The value that each form shows on the latest page, by the form's key. */
  #latest = valuesByForm(document);
  /** @type {Map<string, string>} The value that this user's own changes last gave each form, by key. */
  #own = new Map();

  /**
   * Records the values on a fresh page.
   * @param {Document} page
   * @param {boolean} isOwn Whether the page is the reply to the user's own change of a code.
   */
  follow(page, isOwn) {
    const fresh = valuesByForm(page);
    for (const [key, value] of isOwn ? fresh : []) {
      if (value !== this.#latest.get(key)) this.#own.set(key, value);
    }
    this.#latest = fresh;
  }

  /**
   * The value that someone else has given a code since the user saw it, or undefined if nobody has.
   * @param {string} key
   * @param {string} seen
   */
  theirs(key, seen) {
    const now = this.#latest.get(key);
    return now === seen || now === this.#own.get(key) ? undefined : now;
  }
}

/** A key that identifies what a form changes. @param {HTMLFormElement} form */
export const formKey = (form) =>
  ["do", "lid", "field"].map((name) => form.querySelector(`[type=hidden][name=${name}]`)?.getAttribute("value")).join();

/** The values that a form showed before the user changed it. @param {HTMLFormElement} form */
export function initialValues(form) {
  const copy = /** @type {HTMLFormElement} */ (form.cloneNode(true));
  for (const hidden of copy.querySelectorAll("[type=hidden]")) hidden.remove();
  copy.reset();
  return [...fieldsOf(copy).values()].join(", ");
}

/** @param {Document} page */
const valuesByForm = (page) => new Map([...page.forms].map((form) => [formKey(form), initialValues(form)]));
