// Starts whatever the page at hand needs. The server renders everything; scripts only carry edits
// to it and put its answers in place.

import { startDraft } from "./draft.js";
import { startForms } from "./forms.js";
import { startLive } from "./live.js";
import { startTemplate } from "./templates.js";

startForms();
const template = document.querySelector("form#template");
if (template instanceof HTMLFormElement) startTemplate(template);
startLive(document.getElementById("draft") ? startDraft() : undefined);
