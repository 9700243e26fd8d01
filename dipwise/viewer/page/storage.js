// Edits in the browser's storage, in today's form and in that of version 1.

import { asText, originals, pickFrom } from "cells.js";
import { data, holeAt } from "data.js";
import { withPlane } from "geometry.js";

const VERSION = 2;
const PREFIX = "dipwise-review-";
// Version 1 has no number in its key, and is left for the page that wrote it.
const KEY = `${PREFIX}${VERSION}-${data.id}`;
const page = { ...data.origin, address: location.protocol === "about:" ? "" : location.pathname };
let known = null; // the stored text, as this tab last read or wrote it

export function isChangedElsewhere() {
  try {
    return ![known, null].includes(localStorage.getItem(KEY));
  } catch {
    return false;
  }
}

// Returns whether the edits were kept. Where room is short, the history is given up first.
export function keep(edits) {
  if (isChangedElsewhere()) return false;
  for (const less of [{}, { history: [], future: [] }]) {
    try {
      const text = JSON.stringify({ version: VERSION, page, ...edits, ...less });
      localStorage.setItem(KEY, text);
      known = text;
      return true;
    } catch {}
  }
  return false;
}

function read(key, version) {
  // JSON has no NaN, and turns it into null.
  const revive = (name, value) => (value === null && name && name !== "pick" ? Number.NaN : value);
  const { version: found, ...edits } = JSON.parse(localStorage.getItem(key), revive) ?? {};
  return found === version ? edits : undefined;
}

// Returns the other pages of this log that have unsaved edits.
export function unsavedPages() {
  try {
    return Object.keys(localStorage)
      .filter((key) => key !== KEY && key.startsWith(PREFIX))
      .map((key) => read(key, VERSION))
      .filter((edits) => edits?.page?.log === page.log && !edits.isSaved)
      .map((edits) => edits.page);
  } catch {
    return [];
  }
}

export function kept() {
  known = localStorage.getItem(KEY);
  const edits = read(KEY, VERSION);
  if (edits) return edits;
  const first = read(PREFIX + data.id, 1) ?? ofTheSamePicks();
  return (
    first && {
      ...first,
      picks: first.picks.map(fromVersion1),
      history: first.history.map((change) => [fromVersion1(change)]),
    }
  );
}

// The key holds the hole, which the page of version 1 may have been told less of.
function ofTheSamePicks() {
  const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
  return keys.map((key) => read(key, 1)).find((edits) => edits && beginsFromOriginals(edits));
}

function beginsFromOriginals({ history }) {
  const earliest = new Map(history.toReversed().map(({ id, pick }) => [id, pick]));
  const before = [...earliest.values()].filter((pick) => pick && !pick.isMoved);
  const isUntouched = ({ id, review, kind }) =>
    review === originals[id].review && [originals[id].kind, ""].includes(kind);
  return (
    before.every(({ id, depth }) => originals[id]?.depth === depth) && before.some(isUntouched)
  );
}

function fromVersion1(change) {
  if (change.reviewed) return change;
  // Version 1 showed only planes, and numbered the drawn picks after them.
  const isDrawn = change.id >= data.planes;
  const id = change.id + (isDrawn ? originals.length - data.planes : 0);
  if (!change.pick) return { id, pick: null };
  const { depth, dip, azimuth, kind, type, review, isMoved } = change.pick;
  const first = originals[id] ?? { ...pickFrom(() => "", id), addedAs: "drawn", confidence: 1 };
  const pick = {
    ...first,
    kind,
    type: asText(type),
    review: first.addedAs && review === "accepted" ? "added" : review,
    isMoved,
  };
  return { id, pick: isMoved ? withPlane({ ...pick, depth, dip, azimuth }, holeAt(depth)) : pick };
}
