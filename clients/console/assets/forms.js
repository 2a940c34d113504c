// Behaviour that every page shares: the toggles, the point filter, Escape to cancel, and unsent text.

import { storage } from "./page.js";

export function startForms() {
  startToggle("utc", false);
  startToggle("dark", matchMedia("(prefers-color-scheme: dark)").matches);
  startFilter();
  storeUnsentText();
  document.querySelector("[data-back]")?.addEventListener("click", () => history.back());

  const cancel = document.querySelector("[data-cancel]");
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape" && cancel instanceof HTMLElement) cancel.click();
  });

  // The banners vary in height, and the sticky elements below them need that height as their offset.
  const pinned = document.querySelector(".pinned");
  if (!pinned) return;
  const measure = () => document.documentElement.style.setProperty("--pinned", `${pinned.clientHeight}px`);
  new ResizeObserver(measure).observe(pinned);
}

/** Wires up a toggle button, whose state the browser remembers. @param {string} name @param {boolean} byDefault */
function startToggle(name, byDefault) {
  const button = document.querySelector(`[data-toggle=${name}]`);
  let isOn = (storage.get(name) ?? String(byDefault)) === "true";
  const show = () => {
    document.documentElement.dataset[name] = String(isOn);
    button?.setAttribute("aria-pressed", String(isOn));
  };
  button?.addEventListener("click", () => {
    isOn = !isOn;
    storage.set(name, isOn === byDefault ? null : String(isOn));
    show();
  });
  show();
}

function startFilter() {
  const filter = document.getElementById("filter");
  if (!(filter instanceof HTMLInputElement)) return;
  const apply = () => {
    const wanted = filter.value.trim().toLowerCase();
    for (const row of document.querySelectorAll("[data-find]")) {
      row.toggleAttribute("hidden", !row.getAttribute("data-find")?.toLowerCase().includes(wanted));
    }
  };
  filter.addEventListener("input", apply);
  document.addEventListener("updated", apply);
  document.addEventListener("keydown", (event) => {
    const isTyping = event.target instanceof Element && event.target.matches("input[type=search], select");
    if (event.key === "Enter" && event.target === filter) event.preventDefault();
    if (event.key !== "/" || isTyping) return;
    event.preventDefault();
    filter.focus();
  });
}

/** Stores an edited correction or template in this browser until the server has it, and restores it. */
function storeUnsentText() {
  const saved = document.querySelector("[data-saved]")?.getAttribute("data-saved");
  if (saved) {
    storage.set(saved, null);
    // Drop the parameters that mean "saved", or a reload would discard whatever is typed next.
    const address = new URL(location.href);
    for (const name of ["saved", "issued"]) address.searchParams.delete(name);
    history.replaceState(null, "", address);
  }

  const area = document.querySelector("textarea[data-keep]");
  if (!(area instanceof HTMLTextAreaElement)) return;
  const key = area.dataset.keep ?? "";
  // The text that the edit began from is stored too, so that a colleague's later change is noticed.
  const previous = area.form?.querySelector("input[name=previous]");
  /** @type {{ text: string, previous?: string | null } | null} */
  const stored = JSON.parse(storage.get(key) ?? "null");
  if (stored && stored.text !== area.value) {
    area.value = stored.text;
    previous?.setAttribute("value", stored.previous ?? "");
    area.before("This is the text that you left unsent. Cancel discards it.");
  }
  area.addEventListener("input", () => {
    storage.set(key, JSON.stringify({ text: area.value, previous: previous?.getAttribute("value") }));
  });
  document.querySelector("[data-discard-kept]")?.addEventListener("click", () => storage.set(key, null));
}
