// The picks and the reviewed intervals, with undo and redo.

import { originals, pickFrom } from "cells.js";
import { clamp, data, holeAt } from "data.js";
import { withPlane } from "geometry.js";
import { isChangedElsewhere, keep, kept } from "storage.js";

const UNDO_STEPS = 200;

// A step is a list of changes. Each is { id, pick }, with null for no pick, or { reviewed }.
export const state = {
  picks: new Map(originals.map((pick) => [pick.id, pick])),
  reviewed: data.reviewed,
  history: [],
  future: [],
  isSaved: true,
  isStored: true,
};
const changed = new Set();
const listeners = [];

export function onChange(listener) {
  listeners.push(listener);
}

export function upheld(pick) {
  return { ...pick, review: pick.addedAs ? "added" : "accepted" };
}

export function isJudged(pick) {
  const isWithin = ([top, bottom]) => pick.depth >= top && pick.depth <= bottom;
  return Boolean(pick.review) || state.reviewed.some(isWithin);
}

// Returns a pick with another plane, and the true dip that follows from it.
export function placed(pick, plane) {
  const moved = { ...pick, ...plane };
  return upheld({ ...withPlane(moved, holeAt(moved.depth)), isMoved: true });
}

// A plane that dipwise has fitted brings the `cells` of its fit.
export function newPick({ depth, dip, azimuth, kind = "fracture", cells }, addedAs) {
  const id = [...changed].reduce((a, b) => Math.max(a, b), originals.length - 1) + 1;
  const pick = { ...pickFrom((name) => cells?.[name], id), kind, addedAs, confidence: 1 };
  return cells ? upheld({ ...pick, cells }) : placed(pick, { depth, dip, azimuth });
}

// Returns the step that takes this one back.
function apply(step) {
  return step.map(({ id, pick, reviewed }) => {
    const back = reviewed
      ? { reviewed: state.reviewed }
      : { id, pick: state.picks.get(id) ?? null };
    if (reviewed) state.reviewed = reviewed;
    else if (pick) state.picks.set(id, pick);
    else state.picks.delete(id);
    if (!reviewed) changed.add(id);
    return back;
  });
}

function store(isSaved) {
  const picks = [...changed].map((id) => ({ id, pick: state.picks.get(id) ?? null }));
  const { reviewed, history, future } = state;
  state.isSaved = isSaved;
  state.isStored = keep({ picks, reviewed, history, future, isSaved });
  for (const listener of listeners) listener();
}

function change(step) {
  state.history = [...state.history, apply(step)].slice(-UNDO_STEPS);
  state.future = [];
  store(false);
}

export function put(picks) {
  if (picks.length) change(picks.map((pick) => ({ id: pick.id, pick })));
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
  change([{ reviewed: reviewed.filter(([a, b]) => a < b).sort((a, b) => a[0] - b[0]) }]);
}

// Returns the picks that the step has put back.
function travel(from, to) {
  const step = from.pop();
  if (!step) return [];
  to.push(apply(step));
  store(false);
  return step.map(({ pick }) => pick).filter(Boolean);
}

export const undo = () => travel(state.history, state.future);
export const redo = () => travel(state.future, state.history);
export const markSaved = () => store(true);

function load() {
  try {
    const { picks = [], page: _, ...rest } = kept() ?? {};
    state.picks = new Map(originals.map((pick) => [pick.id, pick]));
    changed.clear();
    apply(picks);
    Object.assign(state, rest);
  } catch {
    state.isStored = false;
  }
}

// Takes over what another tab has stored, unless that would lose edits that only this one holds.
// Returns whether it did.
export function catchUp() {
  if (!isChangedElsewhere() || !(state.isStored || state.isSaved)) return false;
  load();
  for (const listener of listeners) listener();
  return true;
}

load();
