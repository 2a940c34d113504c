// The template editor: shows the findings and a trial draft as the user types.

import { byId, fieldsOf, morph, parsePage, request } from "./page.js";

const DEBOUNCE_MS = 400;

/** @param {HTMLFormElement} form */
export function startTemplate(form) {
  const source = form.querySelector("textarea");
  if (!source) return;
  let [timer, latest] = [0, 0];
  const runTrial = async () => {
    const number = ++latest;
    const reply = await request(form.action, fieldsOf(form));
    if (number !== latest) return;
    const trial = reply.status === 200 && parsePage(reply).getElementById("trial");
    if (trial) morph(byId("trial"), trial);
    else byId("trial").replaceChildren(reply.text || "There is no preview without the server.");
  };
  form.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(runTrial, DEBOUNCE_MS);
  });
  if (source.value !== source.defaultValue) runTrial();

  form.addEventListener("click", ({ target }) => {
    const place = target instanceof Element && target.closest("#faults li")?.querySelector("[data-line]");
    if (place) selectLine(source, Number(place.getAttribute("data-line")));
  });
}

/** @param {HTMLTextAreaElement} source @param {number} number */
function selectLine(source, number) {
  const lines = source.value.split("\n");
  const start = lines.slice(0, number - 1).reduce((sum, line) => sum + line.length + 1, 0);
  source.focus();
  source.setSelectionRange(start, start + (lines[number - 1]?.length ?? 0));
  source.scrollTop = (source.scrollHeight * number) / lines.length - source.clientHeight / 2;
}
