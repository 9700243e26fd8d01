// The picks and the reviewed intervals, with undo. Changes are kept in the browser's storage.

import { clamp, data, holeAt } from "data.js";
import { trueDip, wrap } from "geometry.js";

const KEY = `dipwise-review-${data.id}`;
const STORAGE_VERSION = 1;
const UNDO_STEPS = 200;
const MAX_DIP = 89.9;

function original(cells, id) {
  const cell = (name) => cells[data.columns.indexOf(name)];
  const number = (name) => Number.parseFloat(cell(name));
  return {
    id,
    depth: number("depth_m"),
    dip: number("apparent_dip_deg"),
    azimuth: number("apparent_azimuth_deg"),
    diameter: number("diameter_m"),
    trueDip: number("dip_deg"),
    trueAzimuth: number("dip_azimuth_deg"),
    confidence: number("confidence"),
    kind: cell("kind"),
    type: cell("type") ?? "",
    review: cell("review"),
    isMoved: false,
  };
}

export const state = {
  picks: new Map(data.picks.map((cells, id) => [id, original(cells, id)])),
  reviewed: data.reviewed,
  history: [],
  isSaved: true,
  isStored: true,
};
const changed = new Set();
const listeners = [];

export function onChange(listener) {
  listeners.push(listener);
}

// Returns a pick with another plane, and the true dip that follows from it.
export function placed(pick, plane) {
  const { depth, dip, azimuth } = { ...pick, ...plane };
  const hole = holeAt(depth);
  const moved = {
    ...pick,
    depth,
    dip: clamp(dip, 0, MAX_DIP),
    azimuth: wrap(azimuth),
    diameter: hole.diameter_m,
  };
  [moved.trueDip, moved.trueAzimuth] = trueDip(moved.dip, moved.azimuth, hole);
  return { ...moved, isMoved: true, review: pick.review === "added" ? "added" : "accepted" };
}

export function newPick(plane, kind) {
  const id = Math.max(data.picks.length - 1, ...changed) + 1;
  return placed({ id, kind, type: "", review: "added", confidence: 1 }, plane);
}

function apply({ id, pick, reviewed }) {
  if (reviewed) {
    state.reviewed = reviewed;
    return;
  }
  changed.add(id);
  // JSON has no NaN, and turns it into null.
  const entries = Object.entries(pick ?? {}).map(([name, value]) => [name, value ?? Number.NaN]);
  if (pick) state.picks.set(id, Object.fromEntries(entries));
  else state.picks.delete(id);
}

function store() {
  const picks = [...changed].map((id) => ({ id, pick: state.picks.get(id) ?? null }));
  const { reviewed, history, isSaved } = state;
  try {
    localStorage.setItem(
      KEY,
      JSON.stringify({ version: STORAGE_VERSION, picks, reviewed, history, isSaved }),
    );
  } catch {
    state.isStored = false;
  }
  for (const listener of listeners) listener();
}

function change(next, previous) {
  state.history = [...state.history, previous].slice(-UNDO_STEPS);
  state.isSaved = false;
  apply(next);
  store();
}

export function put(pick) {
  change({ id: pick.id, pick }, { id: pick.id, pick: state.picks.get(pick.id) ?? null });
}

export function markReviewed(from, to, isReviewed) {
  let [top, bottom] = [Math.min(from, to), Math.max(from, to)].map((end) =>
    clamp(end, data.top, data.bottom),
  );
  if (top === bottom) return;
  const touching = state.reviewed.filter(([a, b]) => a <= bottom && b >= top);
  const reviewed = state.reviewed.filter((interval) => !touching.includes(interval));
  for (const [a, b] of touching) {
    if (isReviewed) [top, bottom] = [Math.min(a, top), Math.max(b, bottom)];
    else reviewed.push([a, top], [bottom, b]);
  }
  if (isReviewed) reviewed.push([top, bottom]);
  change(
    { reviewed: reviewed.filter(([a, b]) => a < b).sort((a, b) => a[0] - b[0]) },
    { reviewed: state.reviewed },
  );
}

// Returns the id of the pick that was put back, if it was a pick.
export function undo() {
  const previous = state.history.pop();
  if (!previous) return undefined;
  state.isSaved = false;
  apply(previous);
  store();
  return previous.id;
}

export function markSaved() {
  state.isSaved = true;
  store();
}

try {
  const stored = JSON.parse(localStorage.getItem(KEY));
  if (stored?.version === STORAGE_VERSION) {
    for (const step of stored.picks) apply(step);
    Object.assign(state, {
      reviewed: stored.reviewed,
      history: stored.history,
      isSaved: stored.isSaved,
    });
  }
} catch {
  state.isStored = false;
}
