// Wires the buttons and the keys, and draws the page for the first time.

import "elsewhere.js";
import "legend.js";
import "pointer.js";
import * as actions from "actions.js";
import { classes } from "classes.js";
import { data, holeAt, unit } from "data.js";
import { state } from "edits.js";
import { leaveField } from "form.js";
import { save } from "saving.js";
import { element, redraw, refresh, screen, select } from "screen.js";
import { thumbnailIsReady } from "summaries.js";
import { view } from "track.js";

const ZOOM = 1.5;
const zoom = (factor) => view.zoomTo(view.scale * factor);
const scroll = (views) => view.scrollTo(view.top + views * (view.bottom - view.top));

function upOrDown(direction, event) {
  if (!screen.selected) scroll(direction / 10);
  else if (event.shiftKey) actions.nudge("dip", direction);
  else actions.nudge("depth", direction / view.scale);
}

const BUTTONS = {
  accept: actions.accept,
  reject: actions.reject,
  kind: actions.changeKind,
  doubtful: actions.leastCertain,
  add: actions.toggleDrawing,
  next: (event) => actions.nextOffer(event.shiftKey ? -1 : 1),
  arc: actions.toggleArc,
  reviewed: actions.markView,
  undo: actions.undoLast,
  redo: actions.redoLast,
  save: () => {
    leaveField(true);
    save();
  },
  "zoom-in": () => zoom(ZOOM),
  "zoom-out": () => zoom(1 / ZOOM),
};
// The letters are those of PAGE_KEYS in classes.py, which no class may take.
const KEYS = {
  ...Object.fromEntries(classes.map((entry) => [entry.key, () => actions.classify(entry)])),
  a: BUTTONS.accept,
  r: BUTTONS.reject,
  delete: BUTTONS.reject,
  t: BUTTONS.kind,
  l: BUTTONS.doubtful,
  n: BUTTONS.add,
  s: BUTTONS.next,
  v: BUTTONS.arc,
  m: BUTTONS.reviewed,
  j: (event) => actions.step(1, event.shiftKey),
  k: (event) => actions.step(-1, event.shiftKey),
  h: () => element("curves").click(),
  "+": BUTTONS["zoom-in"],
  "=": BUTTONS["zoom-in"],
  "-": BUTTONS["zoom-out"],
  escape: () => select([]),
  backspace: actions.dropPoint,
  pagedown: () => scroll(0.9),
  pageup: () => scroll(-0.9),
  home: () => view.scrollTo(data.top),
  end: () => view.scrollTo(data.bottom),
  arrowdown: (event) => upOrDown(1, event),
  arrowup: (event) => upOrDown(-1, event),
  arrowright: () => actions.nudge("azimuth", 1),
  arrowleft: () => actions.nudge("azimuth", -1),
};
const CONTROL_KEYS = {
  a: () => actions.selectBetween(view.top, view.bottom),
  s: BUTTONS.save,
  y: BUTTONS.redo,
  z: (event) => (event.shiftKey ? BUTTONS.redo : BUTTONS.undo)(),
};
const FIELD_KEYS = { enter: () => leaveField(true), escape: () => leaveField(false) };

function actionOf(event) {
  const [key, hasControl] = [event.key.toLowerCase(), event.ctrlKey || event.metaKey];
  if (event.altKey || !key) return undefined;
  if (event.target.matches("[type=text], [type=number]"))
    return hasControl && key === "s" ? BUTTONS.save : FIELD_KEYS[key];
  if (hasControl) return CONTROL_KEYS[key];
  if (key.startsWith("arrow") && event.target.matches("select, [type=range]")) return undefined;
  return key === "enter" && screen.task?.draft ? BUTTONS.accept : KEYS[key];
}

function showUnit() {
  for (const name of document.querySelectorAll(".unit")) name.textContent = unit.name;
  element("from").placeholder = unit.format(data.top, 1);
  element("to").placeholder = unit.format(data.bottom, 1);
  element("stress-mean").textContent = data.stress.words[unit.name];
}

document.addEventListener("keydown", (event) => {
  const action = actionOf(event);
  if (!action) return;
  event.preventDefault();
  action(event);
  redraw();
});
for (const [id, action] of Object.entries(BUTTONS)) {
  element(id).addEventListener("click", (event) => {
    action(event);
    redraw();
  });
}
for (const id of ["contrast", "grey", "mask", "curves", "stress"])
  element(id).addEventListener("input", redraw);
for (const id of ["show-rejected", "confidence", "from", "to", "follow"])
  element(id).addEventListener("input", refresh);
// Or the arrow keys would go on choosing, and not move the pick.
for (const list of document.querySelectorAll("select"))
  list.addEventListener("change", () => list.blur());
element("go").addEventListener("change", ({ target }) => {
  if (!Number.isNaN(target.valueAsNumber)) view.centreOn(target.valueAsNumber * unit.size);
  redraw();
});
element("unit").addEventListener("change", ({ target }) => {
  const size = unit.size;
  unit.name = target.value;
  for (const field of ["go", "from", "to"].map(element))
    if (field.value) field.value = unit.format(field.valueAsNumber * size);
  showUnit();
  refresh();
});
window.addEventListener("resize", () => {
  view.zoomTo(view.scale);
  refresh();
});
window.addEventListener("beforeunload", (event) => {
  if (!state.isSaved && !state.isStored) event.preventDefault();
});

if (!data.images.some((image) => image.hasColour))
  element("contrast").querySelector("[value=colour]").remove();
element("stress-section").hidden = !data.stress.pairs.length;
element("unit").value = unit.name;
showUnit();
// At about half of true scale, a trace is easy to follow and a few diameters fit the window.
const trueScale = view.width / (Math.PI * holeAt(data.start).diameter_m);
view.zoomTo(Math.min(0.5 * trueScale, 3 / data.images[0].step));
refresh();
thumbnailIsReady.then(refresh);
