// Shows a template's faults and a trial draft as it is typed.

import { ask, byId, fieldsOf, morph, pageOf } from "./page.js";

const QUIET_MS = 400;

/** @param {HTMLFormElement} form */
export function startTemplate(form) {
  const source = form.querySelector("textarea");
  if (!source) return;
  let [timer, latest] = [0, 0];
  const tryOut = async () => {
    const number = ++latest;
    const answer = await ask(form.action, fieldsOf(form));
    if (number !== latest) return;
    const trial = answer.status === 200 && pageOf(answer).getElementById("trial");
    if (trial) morph(byId("trial"), trial);
    else byId("trial").replaceChildren(answer.text || "There is no preview without the server.");
  };
  form.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(tryOut, QUIET_MS);
  });
  if (source.value !== source.defaultValue) tryOut();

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
