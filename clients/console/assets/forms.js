// Small comforts that every page shares.

import { memory } from "./page.js";

export function startForms() {
  startToggle("utc", false);
  startToggle("dark", matchMedia("(prefers-color-scheme: dark)").matches);
  startFilter();
  keepTyping();
  document.querySelector("[data-back]")?.addEventListener("click", () => history.back());

  const cancel = document.querySelector("[data-cancel]");
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape" && cancel instanceof HTMLElement) cancel.click();
  });

  // The banners vary in height, and what sticks below them must know by how much.
  const pinned = document.querySelector(".pinned");
  if (!pinned) return;
  const measure = () => document.documentElement.style.setProperty("--pinned", `${pinned.clientHeight}px`);
  new ResizeObserver(measure).observe(pinned);
}

/** @param {string} name @param {boolean} usual */
function startToggle(name, usual) {
  const button = document.querySelector(`[data-toggle=${name}]`);
  let isOn = (memory.get(name) ?? String(usual)) === "true";
  const show = () => {
    document.documentElement.dataset[name] = String(isOn);
    button?.setAttribute("aria-pressed", String(isOn));
  };
  button?.addEventListener("click", () => {
    isOn = !isOn;
    memory.set(name, isOn === usual ? null : String(isOn));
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

/** Holds a correction or a template in this browser until the server has it. */
function keepTyping() {
  const saved = document.querySelector("[data-saved]")?.getAttribute("data-saved");
  if (saved) {
    memory.set(saved, null);
    // Loading the page again must not forget what is typed from now on.
    const address = new URL(location.href);
    for (const name of ["saved", "issued"]) address.searchParams.delete(name);
    history.replaceState(null, "", address);
  }

  const area = document.querySelector("textarea[data-keep]");
  if (!(area instanceof HTMLTextAreaElement)) return;
  const key = area.dataset.keep ?? "";
  // The text that the edit began from goes with it, so a colleague's later change is noticed.
  const previous = area.form?.querySelector("input[name=previous]");
  /** @type {{ text: string, previous?: string | null } | null} */
  const kept = JSON.parse(memory.get(key) ?? "null");
  if (kept && kept.text !== area.value) {
    area.value = kept.text;
    previous?.setAttribute("value", kept.previous ?? "");
    area.before("This is the text that you left unsent. Cancel discards it.");
  }
  area.addEventListener("input", () => {
    memory.set(key, JSON.stringify({ text: area.value, previous: previous?.getAttribute("value") }));
  });
  document.querySelector("[data-discard-kept]")?.addEventListener("click", () => memory.set(key, null));
}
