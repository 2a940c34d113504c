// Keeps the page up to date, and says so when it cannot.

import { ask, byId, make, pageOf, pause, update } from "./page.js";

const PULSE_MS = 1000;
const PULSE_PATIENCE_MS = 8000;
/** Readings arrive and follow-ups fall due without anyone doing anything. */
const REFRESH_MS = 10_000;

/**
 * @param {() => Promise<number>} [refresh] Fetches the page afresh, and gives the HTTP status.
 */
export async function startLive(refresh = refreshPage) {
  const address = document.querySelector("[data-pulse]")?.getAttribute("data-pulse");
  if (!address) return;
  /** @type {string | null} */
  let seen = null;
  let refreshed = Date.now();
  for (;;) {
    const pulse = await ask(address, undefined, PULSE_PATIENCE_MS);
    let status = pulse.status;
    const isDue = Date.now() - refreshed > REFRESH_MS || document.querySelector("[data-hurry]");
    // A hidden tab costs the server nothing more, and catches up when it is shown.
    if (status === 200 && !document.hidden && (pulse.text !== seen || isDue)) {
      status = await refresh();
      if (status === 200) refreshed = Date.now();
      seen = pulse.text;
    }
    if (status !== 200) seen = null;
    report(status);
    await pause(PULSE_MS);
  }
}

async function refreshPage() {
  // Most of a page that is not live would be thrown away, so a light one gives its alarms.
  const isLive = document.querySelector("main [data-live]");
  const light = document.querySelector("nav a[href^='/deliveries']")?.getAttribute("href");
  const answer = await ask(isLive || !light ? location.href : light);
  if (answer.status === 200) update(pageOf(answer));
  return answer.status;
}

/** @param {number} status */
function report(status) {
  const banner = byId("connection");
  if ((banner.dataset.status ?? "200") === String(status)) return;
  banner.dataset.status = String(status);
  document.documentElement.classList.toggle("lost", status !== 200);
  const since = byId("clock").innerText;
  if (status === 200) {
    banner.replaceChildren();
  } else if (status === 401) {
    const link = make("a", { href: "/sign-in", target: "_blank" }, "Sign in again in a new tab");
    banner.replaceChildren(`You are signed out, and this page stands as it was at ${since}. `, link);
  } else {
    const what = status === 0 ? "Lost the server" : `The server is failing (${status})`;
    banner.replaceChildren(`${what}. This page stands as it was at ${since}. Trying again…`);
  }
}
