// Keeps the page up to date by polling the server, and shows a banner when it cannot.

import { byId, createElement, parsePage, request, sleep, update } from "./page.js";

const PULSE_MS = 1000;
const PULSE_TIMEOUT_MS = 8000;
/** The page is also reloaded this often, as readings arrive and follow-ups fall due without changing the pulse. */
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
    const pulse = await request(address, undefined, PULSE_TIMEOUT_MS);
    let status = pulse.status;
    const isDue = Date.now() - refreshed > REFRESH_MS || document.querySelector("[data-hurry]");
    // A hidden tab only polls, and catches up when it is shown.
    if (status === 200 && !document.hidden && (pulse.text !== seen || isDue)) {
      status = await refresh();
      if (status === 200) refreshed = Date.now();
      seen = pulse.text;
    }
    if (status !== 200) seen = null;
    showConnection(status);
    await sleep(PULSE_MS);
  }
}

async function refreshPage() {
  // A page with no live content needs only the alarms, so they are taken from the small Deliveries page.
  const isLive = document.querySelector("main [data-live]");
  const smallPage = document.querySelector("nav a[href^='/deliveries']")?.getAttribute("href");
  const reply = await request(isLive || !smallPage ? location.href : smallPage);
  if (reply.status === 200) update(parsePage(reply));
  return reply.status;
}

/** Shows or clears the banner about the connection. @param {number} status */
function showConnection(status) {
  const banner = byId("connection");
  if ((banner.dataset.status ?? "200") === String(status)) return;
  banner.dataset.status = String(status);
  document.documentElement.classList.toggle("lost", status !== 200);
  const since = byId("clock").innerText;
  if (status === 200) {
    banner.replaceChildren();
  } else if (status === 401) {
    const link = createElement("a", { href: "/sign-in", target: "_blank" }, "Sign in again in a new tab");
    banner.replaceChildren(`You are signed out, and this page stands as it was at ${since}. `, link);
  } else {
    const what = status === 0 ? "Lost the server" : `The server is failing (${status})`;
    banner.replaceChildren(`${what}. This page stands as it was at ${since}. Trying again…`);
  }
}
