// Sends requests to the server, and updates the page from its replies without disturbing the user.

const TIMEOUT_MS = 20_000;

/** @typedef {{ status: number, text: string, headers: Headers, redirectedTo: string | null }} Reply */

/**
 * Gets an address, or posts fields to it. The status is 0 if the server did not answer.
 * @param {string} address
 * @param {URLSearchParams} [body]
 * @returns {Promise<Reply>}
 */
export async function request(address, body, timeout = TIMEOUT_MS) {
  try {
    const response = await fetch(address, {
      ...(body && { method: "POST", body }),
      headers: { "freshet-script": "1" },
      signal: AbortSignal.timeout(timeout),
    });
    const { status, headers, redirected, url } = response;
    return { status, headers, text: await response.text(), redirectedTo: redirected ? url : null };
  } catch {
    return { status: 0, headers: new Headers(), text: "", redirectedTo: null };
  }
}

/** @param {Reply} reply */
export const parsePage = (reply) => new DOMParser().parseFromString(reply.text, "text/html");

/** @param {number} milliseconds */
export const sleep = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

/** @param {HTMLFormElement} form */
export const fieldsOf = (form) =>
  new URLSearchParams([...new FormData(form)].map(([name, value]) => [name, String(value)]));

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 */
export function createElement(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** The browser's local storage. It may be full or switched off, so its failures are ignored. */
export const storage = {
  /** @param {string} key */
  get(key) {
    try {
      return localStorage.getItem(key);
    } catch {
      return null;
    }
  },
  /** @param {string} key @param {string | null} value */
  set(key, value) {
    try {
      if (value === null) localStorage.removeItem(key);
      else localStorage.setItem(key, value);
    } catch (error) {
      console.warn(error);
    }
  },
};

/**
 * Updates the page's `data-live` parts from a fresh copy of the page.
 * @param {Document} fresh
 */
export function update(fresh) {
  for (const part of document.querySelectorAll("[data-live][id]")) {
    const next = fresh.getElementById(part.id);
    if (next) morph(part, next);
  }
  document.dispatchEvent(new Event("updated"));
}

/**
 * Makes `node` match `fresh` by changing only what differs, so focus, scrolling and expanded parts are kept.
 * @param {Node} node
 * @param {Node} fresh
 */
export function morph(node, fresh) {
  if (!(node instanceof Element && fresh instanceof Element)) {
    if (node.nodeValue !== fresh.nodeValue) node.nodeValue = fresh.nodeValue;
    return;
  }
  if (node.hasAttribute("data-own") || node.isEqualNode(fresh) || isBeingFilled(node)) return;
  for (const name of new Set([...node.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    if (name === "open" || value === node.getAttribute(name)) continue;
    if (value === null) node.removeAttribute(name);
    else node.setAttribute(name, value);
  }
  morphChildren(node, fresh);
  if (node instanceof HTMLFormElement) node.reset();
}

/** Makes the children match, reusing those with the same tag and id. @param {Element} parent @param {Element} fresh */
export function morphChildren(parent, fresh) {
  /** @param {Node} node */
  const kind = (node) => `${node.nodeName}#${node instanceof Element ? node.id : ""}`;
  const spare = [...parent.childNodes];
  const wanted = [...fresh.childNodes].map((next) => {
    const at = spare.findIndex((old) => kind(old) === kind(next));
    const [old] = at < 0 ? [] : spare.splice(at, 1);
    if (old) morph(old, next);
    return old ?? next.cloneNode(true);
  });
  for (const gone of spare) gone.remove();
  wanted.forEach((node, index) => {
    const there = parent.childNodes[index] ?? null;
    if (node !== there) parent.insertBefore(node, there);
  });
}

/** Whether an element is a form with a field that the user has changed. @param {Element} element */
function isBeingFilled(element) {
  if (!(element instanceof HTMLFormElement)) return false;
  return [...element.elements].some((field) => {
    if (field instanceof HTMLSelectElement) {
      const offered = [...field.options].findIndex((option) => option.defaultSelected);
      return field.selectedIndex !== Math.max(offered, 0);
    }
    if (field instanceof HTMLInputElement && field.checked !== field.defaultChecked) return true;
    const isTyped = field instanceof HTMLInputElement || field instanceof HTMLTextAreaElement;
    return isTyped && field.type !== "checkbox" && field.value !== field.defaultValue;
  });
}
