// Moves a hydrograph's time lines, by pointer or by arrow key, in half hours.

const STEP_SECONDS = 1800;
const KEY_DEBOUNCE_MS = 500;
/** @type {Record<string, number>} */
const STEPS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -12, PageUp: 12 };

/** One line while it is being moved. Updates of the page leave it alone until it is released. */
class Move {
  /** @param {SVGGElement} line @param {SVGSVGElement} plot */
  constructor(line, plot) {
    this.line = line;
    this.plot = plot;
    this.start = this.time = Number(line.getAttribute("aria-valuenow"));
    this.label = document.createElementNS("http://www.w3.org/2000/svg", "text");
    this.label.classList.add("readout");
    this.label.setAttribute("y", "104");
    line.append(this.label);
    line.toggleAttribute("data-own", true);
  }

  /** The plot's edges, in its own units and in seconds. */
  get scale() {
    const { left, right, first, last } = this.plot.dataset;
    const perSecond = (Number(right) - Number(left)) / (Number(last) - Number(first));
    return { left: Number(left), first: Number(first), last: Number(last), perSecond };
  }

  /** Moves the line to the half hour nearest a time, within the plot. @param {number} seconds */
  to(seconds) {
    const { left, first, last, perSecond } = this.scale;
    const steps = Math.max(Math.round(seconds / STEP_SECONDS), Math.ceil(first / STEP_SECONDS));
    this.time = Math.min(steps, Math.floor(last / STEP_SECONDS)) * STEP_SECONDS;
    this.line.setAttribute("transform", `translate(${left + (this.time - first) * perSecond})`);

    const date = new Date(this.time * 1000);
    const local = date.toLocaleString("en-US", {
      timeZone: this.plot.dataset.zone,
      weekday: "short",
      hour: "2-digit",
      minute: "2-digit",
      hourCycle: "h23",
      timeZoneName: "short",
    });
    this.label.textContent = `${local}, ${date.toISOString().slice(11, 16)}Z`;
    this.line.setAttribute("aria-valuenow", String(this.time));
    this.line.setAttribute("aria-valuetext", this.label.textContent);
  }

  /** @param {number} pixels The distance on the screen from where the line was picked up. */
  by(pixels) {
    this.to(this.start + pixels / (this.plot.getScreenCTM()?.a ?? 1) / this.scale.perSecond);
  }

  /** Puts the new time in the line's form field, whose change event sends it. */
  finish() {
    this.label.remove();
    this.line.removeAttribute("data-own");
    const lid = this.plot.closest("[data-lid]")?.getAttribute("data-lid");
    const field = document.getElementById(`${lid}-${this.line.dataset.time}`);
    if (this.time === this.start || !(field instanceof HTMLInputElement)) return;
    field.value = `${new Date(this.time * 1000).toISOString().slice(0, 16).replace("T", " ")}Z`;
    field.dispatchEvent(new Event("change", { bubbles: true }));
  }
}

/** @param {HTMLElement} draft */
export function startLines(draft) {
  /** @type {Move | null} */
  let move = null;
  /** @type {number | null} */
  let grabbedAt = null;
  let timer = 0;

  const finish = () => {
    clearTimeout(timer);
    move?.finish();
    [move, grabbedAt] = [null, null];
  };
  /** @param {Event} event */
  const pickUp = ({ target }) => {
    const line = target instanceof Element ? target.closest("[role=slider]") : null;
    if (!(line instanceof SVGGElement && line.ownerSVGElement)) return null;
    if (move?.line !== line) finish();
    return (move ??= new Move(line, line.ownerSVGElement));
  };

  draft.addEventListener("pointerdown", (event) => {
    finish();
    const held = event.button === 0 && pickUp(event);
    if (!held) return;
    held.line.setPointerCapture(event.pointerId);
    grabbedAt = event.clientX;
  });
  draft.addEventListener("pointermove", (event) => {
    const pixels = event.clientX - (grabbedAt ?? event.clientX);
    // A movement of two pixels or less is a click, and does not change the time.
    if (move && grabbedAt !== null && (Math.abs(pixels) > 2 || move.time !== move.start)) move.by(pixels);
  });
  draft.addEventListener("pointerup", finish);
  draft.addEventListener("pointercancel", () => {
    if (move) move.time = move.start;
    finish();
  });

  draft.addEventListener("keydown", (event) => {
    const steps = STEPS[event.key];
    const held = steps && pickUp(event);
    if (!held) return;
    event.preventDefault();
    const round = steps > 0 ? Math.floor : Math.ceil;
    held.to((round(held.time / STEP_SECONDS) + steps) * STEP_SECONDS);
    clearTimeout(timer);
    timer = setTimeout(finish, KEY_DEBOUNCE_MS);
  });
  draft.addEventListener("focusout", ({ target }) => {
    if (target === move?.line) finish();
  });
}
