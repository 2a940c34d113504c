// The draft page. Edits are queued and sent one at a time, and each is retried until the server answers.

import { Codes, formKey, initialValues } from "./codes.js";
import { startLines } from "./lines.js";
import { byId, createElement, fieldsOf, parsePage, request, sleep, update } from "./page.js";
import { Wording } from "./wording.js";

/** @import { Reply } from "./page.js" */

const DEBOUNCE_MS = 500;
const RETRY_MS = 1000;
/** The statuses for no response, for being signed out, and for a brief outage of the server or its proxy. */
const RETRY_STATUSES = [0, 401, 502, 503, 504];

/** @returns {() => Promise<number>} A function that queues a reload of the page behind the edits. */
export function startDraft() {
  const page = new DraftPage();
  return () => page.refresh();
}

class DraftPage {
  #draft = byId("draft");
  /** @type {Set<string>} The points that have been expanded. In a long draft the server leaves out the rest. */
  #expanded = new Set();
  #codes = new Codes();
  #wording = new Wording();
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();
  #changesWaiting = 0;
  /** @type {Map<string, HTMLElement>} The notice of each refused change, until it is made again or dismissed. */
  #refused = new Map();
  #isRetrying = false;
  #timer = 0;

  constructor() {
    byId("editor").addEventListener("input", () => {
      this.#showState();
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.#enqueue(() => this.#saveWording()), DEBOUNCE_MS);
    });
    this.#draft.addEventListener("change", ({ target }) => {
      const isCode = target instanceof HTMLInputElement || target instanceof HTMLSelectElement;
      if (isCode && target.form) this.#change(target.form);
    });
    this.#draft.addEventListener("submit", (event) => {
      event.preventDefault();
      // Enter in a field has already been sent as a change.
      if (event.submitter && event.target instanceof HTMLFormElement) this.#change(event.target);
    });
    this.#draft.addEventListener("click", (event) => {
      if (!(event.target instanceof HTMLAnchorElement && event.target.id === "issue")) return;
      event.preventDefault();
      this.#goToIssue(event.target.href);
    });
    // The toggle event does not bubble, so it is captured.
    this.#draft.addEventListener("toggle", () => this.#fetchExpanded(), true);
    addEventListener("beforeunload", (event) => {
      if (this.#isUnsaved) event.preventDefault();
    });
    startLines(this.#draft);
    this.#showState();
    this.#enqueue(() => this.#saveWording());
  }

  async refresh() {
    // Never wait long for the queue: it may be stuck on the server, and the poll must go on to report that.
    if (this.#isRetrying) return 200;
    return Promise.race([this.#enqueue(() => this.#fetch()), sleep(5 * RETRY_MS).then(() => 200)]);
  }

  get #address() {
    for (const point of this.#draft.querySelectorAll("[data-lid][open]")) {
      this.#expanded.add(point.getAttribute("data-lid") ?? "");
    }
    return `${this.#draft.dataset.address}&lid=${[...this.#expanded]}`;
  }

  get #isUnsaved() {
    return this.#wording.isUnsaved || this.#changesWaiting > 0;
  }

  /** Runs a task after all those queued before it. @template T @param {() => Promise<T>} task */
  #enqueue(task) {
    const done = this.#queue.then(task).finally(() => this.#showState());
    this.#queue = done.catch(reportError);
    return done;
  }

  async #fetch() {
    const reply = await request(this.#address);
    if (reply.status === 200) this.#show(reply);
    return reply.status;
  }

  #fetchExpanded() {
    this.#enqueue(async () => this.#draft.querySelector("[open] > [data-unfetched]") && this.#fetch());
  }

  /** Posts, and retries until the server answers. @param {() => URLSearchParams} fields Called for each try. */
  async #post(fields) {
    for (;;) {
      const reply = await request(this.#address, fields());
      this.#isRetrying = RETRY_STATUSES.includes(reply.status);
      if (!this.#isRetrying) return reply;
      this.#showState();
      await sleep(RETRY_MS);
    }
  }

  /** Sends any unsaved wording. @returns {Promise<boolean>} Whether the wording is saved. */
  async #saveWording(insist = "") {
    const wording = this.#wording;
    if (!wording.isUnsaved) {
      byId("problem").querySelector(".of-wording")?.remove();
      return true;
    }
    let text = "";
    const reply = await this.#post(() => {
      text = wording.text;
      const { base, revision } = wording;
      return new URLSearchParams({ do: "wording", revision, base, text, insist });
    });
    if (reply.status !== 200) {
      this.#refuseWording(reply);
      return false;
    }
    wording.saved(text, reply.headers.get("freshet-revision"));
    byId("problem").querySelector(".of-wording")?.remove();
    this.#show(reply);
    return true;
  }

  /** Shows why the wording was not saved, with buttons to resolve that. @param {Reply} reply */
  #refuseWording(reply) {
    /** @param {string} label @param {() => Promise<unknown>} task */
    const button = (label, task) => createElement("button", { onclick: () => this.#enqueue(task) }, label);
    const abandon = async () => {
      const fresh = await request(this.#address);
      if (fresh.status !== 200) return;
      this.#wording.abandon();
      byId("problem").querySelector(".of-wording")?.remove();
      this.#show(fresh);
    };
    const choices = [button("Drop my unsaved wording", abandon)];
    if (reply.status === 412) choices.unshift(button("Keep mine", () => this.#saveWording("yes")));
    byId("problem").querySelector(".of-wording")?.remove();
    this.#refuse(`Your wording is not saved. ${reply.text}`, ...choices).classList.add("of-wording");
  }

  /** Shows a notice of a refusal. @param {string} message @param {HTMLElement[]} choices */
  #refuse(message, ...choices) {
    const notice = createElement("div", { className: "notice bad" }, createElement("span", {}, message), ...choices);
    byId("problem").append(notice);
    return notice;
  }

  /** Queues a form's change of a code, to be sent after any unsaved wording. @param {HTMLFormElement} form */
  #change(form) {
    if (!form.reportValidity()) return;
    if (form.dataset.do === "discard" && !confirm("Discard this draft?")) return;
    const fields = fieldsOf(form);
    const [sent, key, seen] = [String(fields), formKey(form), initialValues(form)];
    this.#changesWaiting += 1;
    this.#showState();
    this.#enqueue(async () => {
      const isWordingSaved = await this.#saveWording();
      fields.set("revision", this.#draft.dataset.revision ?? "");
      // A form that is being filled in is not updated, so the revision alone would hide a colleague's change.
      const theirs = this.#codes.theirs(key, seen);
      const reply = isWordingSaved && theirs === undefined ? await this.#post(() => fields) : null;
      this.#changesWaiting -= 1;
      // Whether or not the change was made, the form goes back to showing what the server has.
      if (String(fieldsOf(form)) === sent) form.reset();
      if (reply?.redirectedTo) return location.assign(reply.redirectedTo);
      const dismiss = () => {
        this.#refused.get(key)?.remove();
        this.#refused.delete(key);
      };
      dismiss();
      if (reply?.status === 200) return this.#show(reply, true);
      const changedByOther = `Someone else has just made it ${theirs || "empty"}.`;
      const cause = reply?.text ?? (isWordingSaved ? changedByOther : "Settle the wording first.");
      const message = `That change was not made. ${cause}\nMake it again, or dismiss this, before issuing.`;
      this.#refused.set(key, this.#refuse(message, createElement("button", { onclick: dismiss }, "Dismiss")));
      await this.#fetch();
    });
  }

  /** Opens the confirmation page, unless an edit is unsaved or refused. @param {string} address */
  #goToIssue(address) {
    this.#enqueue(async () => {
      await this.#saveWording();
      if (!this.#isUnsaved && this.#refused.size === 0) location.assign(address);
    });
  }

  /** Updates the page from the server's reply. @param {Reply} reply */
  #show(reply, isOwnCode = false) {
    const page = parsePage(reply);
    this.#codes.follow(page, isOwnCode);
    this.#wording.follow(page);
    update(page);
  }

  #showState() {
    const isStuck = this.#isRetrying || byId("problem").querySelector(".of-wording") !== null;
    const unsaved = isStuck ? "Not saved" : "Saving…";
    byId("saved").textContent = this.#isUnsaved ? unsaved : "Saved";
    byId("saved").className = this.#isUnsaved && isStuck ? "badge error" : "quiet";
  }
}
