// The mouse, on the track and on the overview.

import { addPoint } from "actions.js";
import { shownDip } from "canvas.js";
import { data } from "data.js";
import { markReviewed, placed, put } from "edits.js";
import { RADIAN, traceDepth } from "geometry.js";
import { element, redraw, screen, select } from "screen.js";
import { overview } from "summaries.js";
import { canvas, handleOf, inView, view } from "track.js";

const [REACH, LEAST_DRAG] = [8, 3];

function distanceTo(pick, x, y) {
  const azimuth = view.azimuthAt(x);
  if (azimuth > 360)
    return Math.hypot(
      x - view.tadpoleX(shownDip(pick, data.hasTrueDips)[0]),
      y - view.y(pick.depth),
    );
  if (azimuth < 0 || !element("curves").checked) return Infinity;
  const [here, beside] = [x, x + 1].map((across) =>
    view.y(traceDepth(pick, view.azimuthAt(across))),
  );
  return Math.abs(y - here) / Math.hypot(1, beside - here);
}

function pickAt(x, y) {
  const near = inView(screen.shown).map((pick) => [distanceTo(pick, x, y), pick]);
  return near.filter(([distance]) => distance <= REACH).sort((a, b) => a[0] - b[0])[0]?.[1];
}

// Follows one drag. `move` gets the pointer's place, once it has gone further than a shaky click.
function drag(event, move, end) {
  const [target, stop] = [event.currentTarget, new AbortController()];
  let hasMoved = false;
  target.setPointerCapture(event.pointerId);
  const follow = (next) => {
    hasMoved ||=
      Math.hypot(next.offsetX - event.offsetX, next.offsetY - event.offsetY) >= LEAST_DRAG;
    if (hasMoved) move(next.offsetX, next.offsetY);
    redraw();
  };
  const finish = () => {
    stop.abort();
    if (hasMoved) end?.();
    screen.draft = screen.marking = null;
    redraw();
  };
  target.addEventListener("pointermove", follow, { signal: stop.signal });
  for (const name of ["pointerup", "pointercancel"])
    target.addEventListener(name, finish, { signal: stop.signal });
}

function dragPick(event, pick, planeAt) {
  const move = (x, y) => {
    screen.draft = placed(pick, planeAt(x, y));
  };
  drag(event, move, () => put(screen.draft));
}

function byHandle(pick, x, y) {
  const below = view.depthAt(y) - pick.depth;
  return {
    dip: Math.atan(Math.abs(below) / (pick.diameter / 2)) / RADIAN,
    azimuth: view.azimuthAt(x) + 180 * (below < 0),
  };
}

canvas.addEventListener("pointerdown", (event) => {
  if (event.button !== 0) return;
  const [x, y, top, { selected }] = [event.offsetX, event.offsetY, view.top, screen];
  const [azimuth, depth] = [view.azimuthAt(x), view.depthAt(y)];
  if (screen.points) {
    if (azimuth >= 0 && azimuth <= 360) addPoint(azimuth, depth);
  } else if (event.shiftKey || event.altKey) {
    const stretch = (_, to) => {
      screen.marking = [depth, view.depthAt(to)];
    };
    drag(event, stretch, () => markReviewed(...screen.marking, event.shiftKey));
  } else if (
    selected &&
    Math.hypot(x - handleOf(selected)[0], y - handleOf(selected)[1]) <= REACH
  ) {
    dragPick(event, selected, (toX, toY) => byHandle(selected, toX, toY));
  } else {
    const pick = pickAt(x, y);
    select(pick);
    if (pick && azimuth <= 360)
      dragPick(event, pick, (_, to) => ({ depth: pick.depth + view.depthAt(to) - depth }));
    else drag(event, (_, to) => view.scrollTo(top - (to - y) / view.scale));
  }
});

canvas.addEventListener(
  "wheel",
  (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    if (event.ctrlKey || event.metaKey)
      view.zoomTo(view.scale * Math.exp(-pixels / 400), event.offsetY);
    else view.scrollTo(view.top + pixels / view.scale);
    redraw();
  },
  { passive: false },
);

overview.addEventListener("pointerdown", (event) => {
  const centre = (_, y) =>
    view.centreOn(data.top + (y / overview.clientHeight) * (data.bottom - data.top));
  centre(0, event.offsetY);
  drag(event, centre);
});
