// Turn the mouse, touches and keys into edits, and start the editor.

const editor = part("", HTMLElement);
const refusal = part(".refusal", HTMLElement);
const LEAST_DRAG_PX = 3;
/** Keys wait for its end, since they could change which turbine it holds. */
let isDragging = false;
/** @type {Record<string, [number, number]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** Inside the frame, to a metre or on a small site a tenth. @param {number} x @param {number} y */
function spotAt(x, y) {
  const parts = widest < 1000 ? 10 : 1;
  /** @param {number} at @param {number} low @param {number} high */
  const rounded = (at, low, high) =>
    clamp(Math.round(at * parts), Math.floor(low * parts) + 1, Math.ceil(high * parts) - 1) / parts;
  return { x: rounded(x, west, east), y: rounded(y, south, north) };
}

/** Nearest to the middle first, which settles a tie on flat ground. */
function spotsInView() {
  const shares = Array.from({ length: 45 }, (_, at) => (at - 22) / 50);
  return shares
    .flatMap((across) => shares.map((up) => [across, up]))
    .sort((a, b) => Math.hypot(...a) - Math.hypot(...b))
    .map(([across, up]) => spotAt(view.x + across * view.side, view.y + up * view.side));
}

function keepChosenInView() {
  const turbine = chosenTurbine();
  if (turbine && !isInView(turbine, 0.02)) lookAt(turbine, view.side);
  show();
}

/** Markers are reused by position, so the focus has to follow the chosen turbine. */
function focusChosen() {
  keepChosenInView();
  const marker = markers.querySelector("[aria-pressed=true]");
  (marker instanceof HTMLElement ? marker : button("add")).focus({ preventScroll: true });
}

/** @param {Event} event */
function turbineUnder({ target }) {
  return target instanceof HTMLElement ? target.dataset.turbine : undefined;
}

/** Where markers crowd, the one on top may not be the one meant. @param {PointerEvent} event */
function nearestTo(event) {
  const { x, y } = pointed(event);
  const apart = currentPlan().turbines.map((turbine) => Math.hypot(turbine.x - x, turbine.y - y));
  const top = currentPlan().turbines.findIndex(({ name }) => name === turbineUnder(event));
  const least = Math.min(...apart);
  return currentPlan().turbines[apart[top] === least ? top : apart.indexOf(least)];
}

/** @param {MouseEvent} event */
function pointed({ clientX, clientY }) {
  const { left, top, width } = markers.getBoundingClientRect();
  return {
    x: view.x + ((clientX - left) / width - 0.5) * view.side,
    y: view.y - ((clientY - top) / width - 0.5) * view.side,
  };
}

/** Why a field's value cannot be taken, if it cannot. @param {HTMLInputElement | HTMLSelectElement} field */
function objection(field) {
  if (!(field instanceof HTMLInputElement) || (field.value && field.validity.valid)) return "";
  const [least, most] = [field.min, field.max].map((end) => figure(Number(end), "m", 0));
  const offMap = field.value ? `${field.value} is off the map, which runs` : "a position must be a number";
  const fault = field.validity.customError ? field.validationMessage : offMap;
  return `${fault} from ${least} to ${most} ${field === fields.x ? "east" : "north"}`;
}

/** Give the chosen turbine what its fields hold. Whatever would fill them anew must do this first. */
function commitFields() {
  const turbine = chosenTurbine();
  const edited = FIELD_KEYS.filter((key) => turbine && fields[key].value !== String(turbine[key]));
  if (!turbine || !edited.length) return;
  const taken = edited.filter((key) => !objection(fields[key]));
  let reason = edited.map((key) => objection(fields[key])).find(Boolean);
  const changes = Object.fromEntries(taken.map((key) => [key, Number(fields[key].value)]));
  if (!isAlike(turbine, { ...turbine, ...changes }) && !alterChosen(changes)) {
    reason ??= "turbines move in steps here, and it stands on the nearest";
  }
  if (reason) write(refusal, `${turbine.name} was not moved: ${reason}.`);
  // The map must not move under the pointer.
  if (isDragging) show();
  else keepChosenInView();
}

/** The user turns to something else, so an earlier refusal has been seen. */
function leaveFields() {
  write(refusal, "");
  commitFields();
}

// A drag moves a turbine, or else the map.
markers.addEventListener("pointerdown", (down) => {
  if (down.button || !down.isPrimary) return;
  const turbine = turbineUnder(down) === undefined ? undefined : nearestTo(down);
  const start = { ...(turbine ?? view) };
  const metresPerPx = ((turbine ? 1 : -1) * view.side) / markers.clientWidth;
  const listening = new AbortController();
  let moved = false;
  isDragging = true;
  leaveFields();
  /** @param {PointerEvent} event */
  const move = ({ clientX, clientY, pointerId }) => {
    const [right, up] = [clientX - down.clientX, down.clientY - clientY];
    if (pointerId !== down.pointerId || (!moved && Math.hypot(right, up) < LEAST_DRAG_PX)) return;
    const spot = spotAt(start.x + right * metresPerPx, start.y + up * metresPerPx);
    if (turbine) {
      moved = alterChosen(spot, !moved) || moved;
    } else {
      lookAt(spot, view.side);
      show();
    }
  };
  const end = () => {
    listening.abort();
    isDragging = false;
    if (turbine) focusChosen();
  };
  addEventListener("pointermove", move, listening);
  addEventListener("pointerup", end, listening);
  addEventListener("pointercancel", end, listening);
  if (turbine) choose({ chosen: turbine.name });
});

// Despite `touch-action`, Chromium takes a quick drag for a fling, and spends the next tap on ending it.
markers.addEventListener("touchmove", (event) => {
  const isOurs = turbineUnder(event) !== undefined || map.matches(".zoomed");
  if (isOurs && event.cancelable) event.preventDefault();
}, { passive: false });

markers.addEventListener("dblclick", (event) => {
  if (turbineUnder(event) !== undefined) return;
  const { x, y } = pointed(event);
  addTurbine([spotAt(x, y)]);
  focusChosen();
});

markers.addEventListener("focusin", (event) => {
  if (isDragging || !(event.target instanceof HTMLElement && event.target.matches(":focus-visible"))) return;
  choose({ chosen: turbineUnder(event) });
  keepChosenInView();
});

markers.addEventListener("keydown", (event) => {
  const turbine = currentPlan().turbines.find(({ name }) => name === turbineUnder(event));
  const removes = event.key === "Delete" || event.key === "Backspace";
  if (!turbine || isDragging || event.altKey || !(removes || event.key in ARROWS)) return;
  event.preventDefault();
  leaveFields();
  choose({ chosen: turbine.name });
  if (removes) {
    removeChosen();
  } else {
    const stepM = (widest < 1000 ? 1 : 10) * (event.shiftKey ? 10 : 1);
    const [right, up] = ARROWS[event.key];
    const anew = !event.repeat || currentPlan().studied;
    // Where turbines snap, the next node may be several steps away.
    for (let byM = stepM; byM < widest; byM += stepM) {
      const { x, y } = spotAt(turbine.x + right * byM, turbine.y + up * byM);
      if (alterChosen(right ? { x } : { y }, anew)) break;
    }
  }
  focusChosen();
});

editor.addEventListener("keydown", (event) => {
  const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
  if ((key !== "z" && key !== "y") || isDragging || event.target instanceof HTMLInputElement) return;
  event.preventDefault();
  if (key === "y" || event.shiftKey) travel(future, past);
  else travel(past, future);
  focusChosen();
});

editor.addEventListener("input", () => write(refusal, ""));
editor.addEventListener("change", commitFields);
// Unless it is the browser's own decimal mark, a comma is dropped unseen, and 250,5 becomes 2505.
editor.addEventListener("beforeinput", ({ target, data }) => {
  if (!(target instanceof HTMLInputElement) || (0.5).toLocaleString().includes(",")) return;
  if (data?.includes(",")) target.setCustomValidity("a position takes a decimal point and no comma, and runs");
});

/** A button other than a marker. @param {Event} event */
function buttonUnder({ target }) {
  return target instanceof HTMLButtonElement && !markers.contains(target) ? target : undefined;
}

// A field keeps the focus until the click, or its edit could shift the button from under the pointer.
editor.addEventListener("mousedown", (event) => {
  if (buttonUnder(event) && document.activeElement instanceof HTMLInputElement) event.preventDefault();
});
editor.addEventListener("click", (event) => {
  if (!buttonUnder(event)) return;
  leaveFields();
  buttonUnder(event)?.focus({ preventScroll: true });
}, { capture: true });

addEventListener("beforeunload", (event) => {
  commitFields();
  if (unsavedPlans().length) event.preventDefault();
});

/** @param {string} table @param {(row: number) => Partial<State>} choice */
function onRow(table, choice) {
  part(table, HTMLElement).addEventListener("click", ({ target }) => {
    if (!(target instanceof HTMLButtonElement)) return;
    choose(choice(Number(target.value)));
    keepChosenInView();
  });
}
onRow(".plans", (current) => ({ current }));
onRow(".turbines", (row) => ({ chosen: currentPlan().turbines[row].name }));

/** @param {number} times */
function zoom(times) {
  const turbine = chosenTurbine();
  lookAt(turbine && isInView(turbine, 0) ? turbine : view, view.side / times);
  // Until then, a finger on the map scrolls the page.
  map.classList.toggle("zoomed", view.side < widest);
  show();
}

function download() {
  const stem = fileStem(currentPlan());
  const href = URL.createObjectURL(new Blob([layoutCsv(currentPlan())], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: `${stem}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  downloaded.add(stem);
  show();
}

const actions = {
  add() {
    addTurbine(spotsInView());
    focusChosen();
  },
  remove: removeChosen,
  undo: () => travel(past, future),
  redo: () => travel(future, past),
  copy: () => change(asNewPlan(currentPlan().turbines)),
  delete: removePlan,
  closer: () => zoom(2),
  further: () => zoom(0.5),
  download,
};
for (const [name, action] of Object.entries(actions)) {
  button(name).addEventListener("click", () => {
    action();
    if (button(name).matches(":disabled")) focusChosen();
  });
}

site.types.forEach(({ label, learned }, at) => {
  fields.type.add(Object.assign(new Option(label, String(at)), { disabled: learned }));
});
for (const hub of site.heights) fields.hub.add(new Option(`${hub} m`, String(hub)));
set(fields.x, { min: Math.floor(west), max: Math.ceil(east) });
set(fields.y, { min: Math.floor(south), max: Math.ceil(north) });
drawGround();
lookAtFarm();
show();
editor.hidden = false;
