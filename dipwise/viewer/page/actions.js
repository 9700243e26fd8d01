// What the buttons and the keys do.

import { holeAt } from "data.js";
import { markReviewed, newPick, placed, put, state, undo } from "edits.js";
import { fitPoints } from "geometry.js";
import { element, hint, redraw, screen, select } from "screen.js";
import { canvas, view } from "track.js";

const skipped = new Set();
let lastKind = "fracture";

export function goTo(pick) {
  if (pick && (pick.depth < view.top || pick.depth > view.bottom)) view.centreOn(pick.depth);
  select(pick);
}

export function judge(review) {
  if (screen.selected) put({ ...screen.selected, review });
}

export function changeKind() {
  const pick = screen.selected;
  if (!pick) return;
  lastKind = pick.kind === "fracture" ? "bedding" : "fracture";
  put({
    ...pick,
    kind: lastKind,
    type: "",
    review: pick.review === "added" ? "added" : "accepted",
  });
}

export function nudge(name, amount) {
  if (screen.selected) put(placed(screen.selected, { [name]: screen.selected[name] + amount }));
}

export function step(direction) {
  const { shown, selected } = screen;
  const place = selected
    ? shown.indexOf(selected) + direction
    : shown.findIndex((pick) => pick.depth >= view.top);
  goTo(shown[place] ?? selected);
}

export function leastCertain() {
  const isChecked = (pick) =>
    pick.review ||
    state.reviewed.some(([top, bottom]) => pick.depth >= top && pick.depth <= bottom);
  const open = screen.shown.filter((pick) => !isChecked(pick));
  if (open.every((pick) => skipped.has(pick.id))) skipped.clear();
  const [next] = open
    .filter((pick) => !skipped.has(pick.id))
    .sort((a, b) => (a.confidence || 0) - (b.confidence || 0));
  hint(
    next ? `${open.length} picks are not judged yet.` : "Every pick that is shown has been judged.",
  );
  if (!next) return;
  skipped.add(next.id);
  view.centreOn(next.depth);
  select(next);
}

export function markView() {
  markReviewed(view.top, view.bottom, true);
  hint("Training will take these depths as fully picked.");
}

export function undoLast() {
  const pick = state.picks.get(undo());
  if (screen.shown.includes(pick)) goTo(pick);
}

function setPoints(points) {
  const plane = points && fitPoints(points, (depth) => holeAt(depth).diameter_m);
  screen.points = points;
  screen.draft = plane ? newPick(plane, lastKind) : null;
  element("add").setAttribute("aria-pressed", Boolean(points));
  canvas.style.cursor = points ? "crosshair" : "";
  if (!points) hint("");
  else
    hint(
      plane
        ? "Press Enter to add it, or click more points."
        : "Click three or more points, spread along the trace.",
    );
  redraw();
}

export function addPoint(azimuth, depth) {
  setPoints([...screen.points, [azimuth, depth]]);
}

export function dropPoint() {
  if (screen.points) setPoints(screen.points.slice(0, -1));
}

export function cancel() {
  setPoints(null);
  select(undefined);
}

// Begins a new pick, or ends the one that is being added.
export function toggleAdding() {
  const [pick, wasAdding] = [screen.draft, Boolean(screen.points)];
  setPoints(wasAdding ? null : []);
  screen.selectedId = wasAdding && pick ? pick.id : null;
  if (wasAdding && pick) put(pick);
  else select(undefined);
}
