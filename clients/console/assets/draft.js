// The draft page: sends each edit as it is made, one at a time, until the server has answered.

import { Codes, shownIn, subjectOf } from "./codes.js";
import { startLines } from "./lines.js";
import { ask, byId, fieldsOf, make, pageOf, pause, update } from "./page.js";
import { Wording } from "./wording.js";

/** @import { Answer } from "./page.js" */

const QUIET_MS = 500;
const RETRY_MS = 1000;
/** No answer, signed out, or the server or its proxy is briefly unable. */
const WORTH_RETRYING = [0, 401, 502, 503, 504];

/** @returns {() => Promise<number>} What fetches the page afresh, in turn with the edits. */
export function startDraft() {
  const page = new DraftPage();
  return () => page.refresh();
}

class DraftPage {
  #draft = byId("draft");
  /** @type {Set<string>} The points that have been unfolded. In a long draft the server leaves out the rest. */
  #unfolded = new Set();
  #codes = new Codes();
  #wording = new Wording();
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();
  #changesWaiting = 0;
  /** @type {Map<string, HTMLElement>} The notice of each refused change, until it is made good or dismissed. */
  #refused = new Map();
  #isRetrying = false;
  #timer = 0;

  constructor() {
    byId("editor").addEventListener("input", () => {
      this.#showState();
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.#inTurn(() => this.#saveWording()), QUIET_MS);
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
    // A toggle does not bubble.
    this.#draft.addEventListener("toggle", () => this.#fetchUnfolded(), true);
    addEventListener("beforeunload", (event) => {
      if (this.#isUnsaved) event.preventDefault();
    });
    startLines(this.#draft);
    this.#showState();
    this.#inTurn(() => this.#saveWording());
  }

  async refresh() {
    // The queue may be waiting for the server, and losing the server must still be reported.
    if (this.#isRetrying) return 200;
    return Promise.race([this.#inTurn(() => this.#fetch()), pause(5 * RETRY_MS).then(() => 200)]);
  }

  get #address() {
    for (const point of this.#draft.querySelectorAll("[data-lid][open]")) {
      this.#unfolded.add(point.getAttribute("data-lid") ?? "");
    }
    return `${this.#draft.dataset.address}&lid=${[...this.#unfolded]}`;
  }

  get #isUnsaved() {
    return this.#wording.isUnsaved || this.#changesWaiting > 0;
  }

  /** @template T @param {() => Promise<T>} task */
  #inTurn(task) {
    const done = this.#queue.then(task).finally(() => this.#showState());
    this.#queue = done.catch(reportError);
    return done;
  }

  async #fetch() {
    const answer = await ask(this.#address);
    if (answer.status === 200) this.#show(answer);
    return answer.status;
  }

  #fetchUnfolded() {
    this.#inTurn(async () => this.#draft.querySelector("[open] > [data-unfetched]") && this.#fetch());
  }

  /** @param {() => URLSearchParams} fields Asked again for each try. */
  async #post(fields) {
    for (;;) {
      const answer = await ask(this.#address, fields());
      this.#isRetrying = WORTH_RETRYING.includes(answer.status);
      if (!this.#isRetrying) return answer;
      this.#showState();
      await pause(RETRY_MS);
    }
  }

  /** @returns {Promise<boolean>} Whether the server took it. */
  async #saveWording(insist = "") {
    const wording = this.#wording;
    if (!wording.isUnsaved) {
      byId("problem").querySelector(".of-wording")?.remove();
      return true;
    }
    let text = "";
    const answer = await this.#post(() => {
      text = wording.text;
      const { base, revision } = wording;
      return new URLSearchParams({ do: "wording", revision, base, text, insist });
    });
    if (answer.status !== 200) {
      this.#refuseWording(answer);
      return false;
    }
    wording.saved(text, answer.headers.get("freshet-revision"));
    byId("problem").querySelector(".of-wording")?.remove();
    this.#show(answer);
    return true;
  }

  /** @param {Answer} answer */
  #refuseWording(answer) {
    /** @param {string} label @param {() => Promise<unknown>} task */
    const button = (label, task) => make("button", { onclick: () => this.#inTurn(task) }, label);
    const abandon = async () => {
      const fresh = await ask(this.#address);
      if (fresh.status !== 200) return;
      this.#wording.abandon();
      byId("problem").querySelector(".of-wording")?.remove();
      this.#show(fresh);
    };
    const choices = [button("Drop my unsaved wording", abandon)];
    if (answer.status === 412) choices.unshift(button("Keep mine", () => this.#saveWording("yes")));
    byId("problem").querySelector(".of-wording")?.remove();
    this.#refuse(`Your wording is not saved. ${answer.text}`, ...choices).classList.add("of-wording");
  }

  /** @param {string} message @param {HTMLElement[]} choices */
  #refuse(message, ...choices) {
    const notice = make("div", { className: "notice bad" }, make("span", {}, message), ...choices);
    byId("problem").append(notice);
    return notice;
  }

  /** @param {HTMLFormElement} form */
  #change(form) {
    if (!form.reportValidity()) return;
    if (form.dataset.do === "discard" && !confirm("Discard this draft?")) return;
    const fields = fieldsOf(form);
    const [sent, subject, seen] = [String(fields), subjectOf(form), shownIn(form)];
    this.#changesWaiting += 1;
    this.#showState();
    this.#inTurn(async () => {
      const isWorded = await this.#saveWording();
      fields.set("revision", this.#draft.dataset.revision ?? "");
      // A form that is being filled in stays as it was, though the revision moves on.
      const theirs = this.#codes.theirs(subject, seen);
      const answer = isWorded && theirs === undefined ? await this.#post(() => fields) : null;
      this.#changesWaiting -= 1;
      // Whatever became of it, the form goes back to showing what the server has.
      if (String(fieldsOf(form)) === sent) form.reset();
      if (answer?.movedTo) return location.assign(answer.movedTo);
      const dismiss = () => {
        this.#refused.get(subject)?.remove();
        this.#refused.delete(subject);
      };
      dismiss();
      if (answer?.status === 200) return this.#show(answer, true);
      const overtaken = `Someone else has just made it ${theirs || "empty"}.`;
      const cause = answer?.text ?? (isWorded ? overtaken : "Settle the wording first.");
      const message = `That change was not made. ${cause}\nMake it again, or dismiss this, before issuing.`;
      this.#refused.set(subject, this.#refuse(message, make("button", { onclick: dismiss }, "Dismiss")));
      await this.#fetch();
    });
  }

  /** @param {string} address */
  #goToIssue(address) {
    this.#inTurn(async () => {
      await this.#saveWording();
      if (!this.#isUnsaved && this.#refused.size === 0) location.assign(address);
    });
  }

  /** @param {Answer} answer */
  #show(answer, isOwnCode = false) {
    const page = pageOf(answer);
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
