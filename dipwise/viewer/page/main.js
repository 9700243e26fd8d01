// Wires the buttons and the keys, and draws the page for the first time.

import "pointer.js";
import * as actions from "actions.js";
import { data, holeAt } from "data.js";
import { state } from "edits.js";
import { save } from "saving.js";
import { element, redraw, refresh, screen } from "screen.js";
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
  accept: () => actions.judge("accepted"),
  reject: () => actions.judge("rejected"),
  kind: actions.changeKind,
  doubtful: actions.leastCertain,
  add: actions.toggleAdding,
  reviewed: actions.markView,
  undo: actions.undoLast,
  save,
  "zoom-in": () => zoom(ZOOM),
  "zoom-out": () => zoom(1 / ZOOM),
};
const KEYS = {
  a: BUTTONS.accept,
  r: BUTTONS.reject,
  delete: BUTTONS.reject,
  t: BUTTONS.kind,
  l: BUTTONS.doubtful,
  n: BUTTONS.add,
  m: BUTTONS.reviewed,
  j: () => actions.step(1),
  k: () => actions.step(-1),
  h: () => element("curves").click(),
  "+": BUTTONS["zoom-in"],
  "=": BUTTONS["zoom-in"],
  "-": BUTTONS["zoom-out"],
  escape: actions.cancel,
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

function actionOf(event) {
  const key = event.key.toLowerCase();
  if (event.target.type === "number" || event.altKey) return undefined;
  if (event.ctrlKey || event.metaKey) return { z: BUTTONS.undo, s: save }[key];
  if (key.startsWith("arrow") && event.target.matches("select, [type=range]")) return undefined;
  return key === "enter" && screen.points ? BUTTONS.add : KEYS[key];
}

document.addEventListener("keydown", (event) => {
  const action = actionOf(event);
  if (!action) return;
  event.preventDefault();
  action(event);
  redraw();
});
for (const [id, action] of Object.entries(BUTTONS)) {
  element(id).addEventListener("click", () => {
    action();
    redraw();
  });
}
for (const id of ["contrast", "grey", "mask", "curves"])
  element(id).addEventListener("input", redraw);
for (const input of document.querySelectorAll("aside input"))
  input.addEventListener("input", refresh);
element("go").addEventListener("change", ({ target }) => {
  if (!Number.isNaN(target.valueAsNumber)) view.centreOn(target.valueAsNumber);
  target.blur();
  redraw();
});
window.addEventListener("resize", () => {
  view.zoomTo(view.scale);
  refresh();
});
window.addEventListener("beforeunload", (event) => {
  if (!state.isSaved && !state.isStored) event.preventDefault();
});

if (!data.hasColour) element("contrast").querySelector("[value=colour]").remove();
[element("from").placeholder, element("to").placeholder] = [
  data.top.toFixed(1),
  data.bottom.toFixed(1),
];
// At about half of true scale, a trace is easy to follow and a few diameters fit the window.
const trueScale = view.width / (Math.PI * holeAt(data.start).diameter_m);
view.zoomTo(Math.min(0.5 * trueScale, 3 / data.step));
refresh();
thumbnailIsReady.then(refresh);
