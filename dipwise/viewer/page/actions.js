// What the buttons and the keys do.

import { classNamed, withClass } from "classes.js";
import { holeAt } from "data.js";
import { isJudged, markReviewed, newPick, placed, put, redo, undo, upheld } from "edits.js";
import { fitPoints } from "geometry.js";
import { offersAt } from "offers.js";
import { hint, screen, select, setTask } from "screen.js";
import { view } from "track.js";

const SHAKE_PX = 5;
const skipped = new Set();

function goTo(picks) {
  const last = picks.at(-1);
  const isInView = (pick) => pick.depth >= view.top && pick.depth <= view.bottom;
  if (last && !picks.some(isInView)) view.centreOn(last.depth);
  select(picks);
}

// Changes the selected picks in one step. A pick that is being added is added, with the change.
export function edit(change) {
  const picks = screen.task?.draft ? [screen.task.draft] : screen.selection;
  if (!picks.length) return;
  setTask(null);
  screen.selectedIds = picks.map((pick) => pick.id);
  put(picks.map(change));
}

export const accept = () => edit(upheld);
export const classify = (entry) => edit((pick) => upheld(withClass(pick, entry)));

export function reject() {
  if (screen.task) setTask(null);
  else edit((pick) => ({ ...pick, review: "rejected" }));
}

export function changeKind() {
  const picks = screen.task?.draft ? [screen.task.draft] : screen.selection;
  const fixed = picks.find((pick) => classNamed(pick.type)?.isListed);
  const kind = picks.at(-1)?.kind === "fracture" ? "bedding" : "fracture";
  if (fixed) hint(`The class “${fixed.type}” decides the kind. Choose another class.`);
  else edit((pick) => upheld({ ...pick, kind }));
}

export function nudge(name, amount) {
  if (!screen.task) edit((pick) => placed(pick, { [name]: pick[name] + amount }));
}

export function step(direction, isExtending) {
  const { shown, selection, selected } = screen;
  const place = selected
    ? shown.indexOf(selected) + direction
    : shown.findIndex((pick) => pick.depth >= view.top);
  const next = shown[place];
  if (!next) return;
  goTo([next]);
  if (isExtending) select([...selection.filter((pick) => pick !== next), next]);
}

export function selectBetween(from, to) {
  const [top, bottom] = [Math.min(from, to), Math.max(from, to)];
  // Accepting a whole interval must not bring back what was rejected in it.
  const open = screen.shown.filter((pick) => pick.review !== "rejected");
  select(open.filter((pick) => pick.depth >= top && pick.depth <= bottom));
}

export function leastCertain() {
  const open = screen.shown.filter((pick) => !isJudged(pick));
  if (open.every((pick) => skipped.has(pick.id))) skipped.clear();
  const [next] = open
    .filter((pick) => !skipped.has(pick.id))
    .sort((a, b) => (a.confidence || 0) - (b.confidence || 0));
  if (next) {
    skipped.add(next.id);
    view.centreOn(next.depth);
    select([next]);
  }
  hint(next ? `Not judged yet: ${open.length}.` : "Every pick that is shown has been judged.");
}

export function markView() {
  markReviewed(view.top, view.bottom, true);
  hint("Training will take these depths as fully picked.");
}

function showChanged(picks) {
  setTask(null);
  const shown = new Set(screen.shown);
  if (picks.length) goTo(picks.filter((pick) => shown.has(pick)));
}

export const undoLast = () => showChanged(undo());
export const redoLast = () => showChanged(redo());

function setPoints(points) {
  const plane = fitPoints(points, (depth) => holeAt(depth).diameter_m);
  setTask(
    { name: "drawing", points, draft: plane && newPick(plane, "drawn") },
    plane
      ? "Press Enter or a class's key to add it, or click more points."
      : "Click three or more points, spread along the trace.",
  );
}

export function addPoint(azimuth, depth) {
  setPoints([...screen.task.points, [azimuth, depth]]);
}

export function dropPoint() {
  if (screen.task?.name === "drawing") setPoints(screen.task.points.slice(0, -1));
}

// Begins a new pick, or ends the one that is being drawn.
export function toggleDrawing() {
  if (screen.task?.name !== "drawing") {
    select([]);
    setPoints([]);
  } else if (screen.task.draft) accept();
  else setTask(null);
}

export async function offer(azimuth, depth) {
  const task = { name: "offering", points: [[azimuth, depth]] };
  setTask(task, "Looking for a plane…");
  const offers = await offersAt(azimuth, depth, SHAKE_PX / view.scale);
  if (screen.task !== task) return;
  if (offers.length) showOffer({ ...task, offers }, 0);
  else setTask(null, "No new plane was found through that point. Press N to draw one.");
}

function showOffer(task, place) {
  const { offers } = task;
  const { source, confidence } = offers[place];
  const worth = confidence >= 0 ? ` of confidence ${confidence.toFixed(2)}` : "";
  setTask(
    { ...task, place, draft: newPick(offers[place], "offered") },
    `Offer ${place + 1} of ${offers.length}, ${source}${worth}. Enter or a class's key adds it` +
      `${offers.length > 1 ? "; S shows the next" : ""}.`,
  );
}

export function nextOffer(direction) {
  const { offers, place } = screen.task ?? {};
  if (offers) showOffer(screen.task, (place + direction + offers.length) % offers.length);
}

export function toggleArc() {
  if (screen.task?.name === "arc") setTask(null);
  else if (screen.selected)
    setTask(
      { name: "arc" },
      "Drag across the part of the trace that shows. With Shift, it is added to the other parts.",
    );
}
