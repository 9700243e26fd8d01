// What is shown: the filters, the selection, and the work in hand.

import { classOf } from "classes.js";
import { data, unit } from "data.js";
import { isJudged, onChange, state } from "edits.js";
import { drawOverview, drawRose, drawStereonet, renewOverview } from "summaries.js";
import { canvas, drawTrack, view } from "track.js";

export const element = (id) => document.getElementById(id);

export const screen = {
  filtered: [], // by depth
  shown: [], // the same, without the rejected ones if those are hidden
  hiddenClasses: new Set(),
  selectedIds: [],
  task: null, // "drawing", "offering" or "arc", with its points and its draft of a pick
  dragged: null, // the selected picks, as a drag would leave them
  marking: null,
  get selection() {
    return this.selectedIds.map((id) => state.picks.get(id)).filter(Boolean);
  },
  get selected() {
    return state.picks.get(this.selectedIds.at(-1));
  },
};

const listeners = [];
let isDue = false;

export function onSelect(listener) {
  listeners.push(listener);
}

export function redraw() {
  if (isDue) return;
  isDue = true;
  requestAnimationFrame(() => {
    isDue = false;
    const style = {
      contrast: element("contrast").value,
      isGrey: element("grey").checked,
      hasMask: element("mask").checked,
      hasCurves: element("curves").checked,
      hasStress: element("stress").checked,
    };
    const { shown, task, dragged, marking } = screen;
    const selection = task?.draft ? [task.draft] : (dragged ?? screen.selection);
    drawTrack({ picks: shown, selection, points: task?.points, marking, style }, redraw);
    drawOverview(view.top, view.bottom);
    if (element("follow").checked) summarise();
  });
}

function summarise() {
  const [top, bottom] = element("follow").checked ? [view.top, view.bottom] : [-Infinity, Infinity];
  const all = screen.filtered.filter((pick) => pick.depth >= top && pick.depth <= bottom);
  const kept = all.filter((pick) => pick.review !== "rejected");
  drawStereonet(kept, screen.selection);
  drawRose(kept);
  const rejected = kept.length < all.length ? `, ${all.length - kept.length} rejected` : "";
  element("count").textContent =
    `${kept.length} picks${rejected}; ${all.filter(isJudged).length} of ${all.length} judged` +
    (data.hasTrueDips ? "" : "; apparent dips");
}

export function hint(text) {
  element("hint").textContent = text;
}

export function setTask(task, advice = "") {
  screen.task = task;
  element("add").setAttribute("aria-pressed", task?.name === "drawing");
  element("arc").setAttribute("aria-pressed", task?.name === "arc");
  canvas.style.cursor = task && task.name !== "offering" ? "crosshair" : "";
  hint(advice);
  for (const listener of listeners) listener();
  redraw();
}

export function select(picks) {
  screen.selectedIds = picks.map((pick) => pick.id);
  setTask(null);
  summarise();
}

export function refresh() {
  const least = element("confidence").valueAsNumber;
  const [from, to] = ["from", "to"].map((id) => element(id).valueAsNumber * unit.size);
  // An empty field, or a pick without a confidence, gives NaN, which fails each comparison.
  const isHidden = (pick) =>
    pick.confidence < least ||
    pick.depth < from ||
    pick.depth > to ||
    screen.hiddenClasses.has(classOf(pick));
  screen.filtered = [...state.picks.values()]
    .filter((pick) => !isHidden(pick))
    .sort((a, b) => a.depth - b.depth);
  const hasRejected = element("show-rejected").checked;
  screen.shown = screen.filtered.filter((pick) => hasRejected || pick.review !== "rejected");
  element("confidence-value").textContent = least.toFixed(2);
  element("undo").disabled = state.history.length === 0;
  element("redo").disabled = state.future.length === 0;
  element("unsaved").textContent = state.isSaved ? "" : "Unsaved";
  renewOverview(screen.shown);
  const shown = new Set(screen.shown);
  screen.selectedIds = screen.selection.filter((pick) => shown.has(pick)).map((pick) => pick.id);
  if (!state.isSaved && !state.isStored)
    hint("This browser cannot keep edits: save before closing.");
  for (const listener of listeners) listener();
  summarise();
  redraw();
}

onChange(refresh);
