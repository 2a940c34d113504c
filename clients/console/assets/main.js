// Starts the scripts that the current page needs. The server renders everything; scripts only send it edits and put its
// replies in place.

import { startDraft } from "./draft.js";
import { startForms } from "./forms.js";
import { startLive } from "./live.js";
import { startTemplate } from "./templates.js";

startForms();
const template = document.querySelector("form#template");
if (template instanceof HTMLFormElement) startTemplate(template);
startLive(document.getElementById("draft") ? startDraft() : undefined);
