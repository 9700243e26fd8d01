// The mouse, on the track and on the overview.

import { addPoint, edit, offer, selectBetween } from "actions.js";
import { typedArcs } from "arcs.js";
import { shownDip } from "canvas.js";
import { data } from "data.js";
import { markReviewed, placed, put, upheld } from "edits.js";
import { leaveField } from "form.js";
import { RADIAN, traceDepth, wrap } from "geometry.js";
import { element, redraw, screen, select } from "screen.js";
import { overview } from "summaries.js";
import { canvas, handleOf, inView, view } from "track.js";

const [REACH, LEAST_DRAG] = [8, 3];

function distanceTo(pick, x, y) {
  const panel = view.panelAt(x);
  const azimuth = view.azimuthAt(x, panel);
  if (azimuth > 360)
    return Math.hypot(
      x - view.tadpoleX(shownDip(pick, data.hasTrueDips)[0]),
      y - view.y(pick.depth),
    );
  if (azimuth < 0 || !element("curves").checked) return Infinity;
  const [here, beside] = [x, x + 1].map((across) =>
    view.y(traceDepth(pick, view.azimuthAt(across, panel))),
  );
  return Math.abs(y - here) / Math.hypot(1, beside - here);
}

function pickAt(x, y) {
  const near = inView(screen.shown).map((pick) => [distanceTo(pick, x, y), pick]);
  return near.filter(([distance]) => distance <= REACH).sort((a, b) => a[0] - b[0])[0]?.[1];
}

// Follows one drag. `move` gets the pointer's place, once it has gone further than a shaky click.
function drag(event, { move, end, click }) {
  const [target, stop] = [event.currentTarget, new AbortController()];
  let hasMoved = false;
  target.setPointerCapture(event.pointerId);
  const follow = (next) => {
    hasMoved ||=
      Math.hypot(next.offsetX - event.offsetX, next.offsetY - event.offsetY) >= LEAST_DRAG;
    if (hasMoved) move(next.offsetX, next.offsetY);
    redraw();
  };
  const finish = ({ type }) => {
    stop.abort();
    if (type === "pointerup") (hasMoved ? end : click)?.();
    screen.dragged = screen.marking = null;
    redraw();
  };
  target.addEventListener("pointermove", follow, { signal: stop.signal });
  for (const name of ["pointerup", "pointercancel"])
    target.addEventListener(name, finish, { signal: stop.signal });
}

function dragPicks(event, changeAt, click) {
  const picks = screen.selection;
  const move = (x, y) => {
    screen.dragged = picks.map((pick) => changeAt(pick, x, y));
  };
  drag(event, { move, end: () => put(screen.dragged), click });
}

function dragDepths(event, end, click) {
  const from = view.depthAt(event.offsetY);
  const move = (_, y) => {
    screen.marking = [from, view.depthAt(y)];
  };
  drag(event, { move, end: () => end(...screen.marking), click });
}

// The drag may leave the image at one side, and the arc then comes in at the other.
function dragArc(event, panel) {
  const start = view.azimuthAt(event.offsetX, panel);
  let arc = "";
  const withArc = (pick) =>
    upheld({ ...pick, arcs: typedArcs(`${event.shiftKey ? pick.arcs : ""} ${arc}`) ?? pick.arcs });
  const move = (x) => {
    const [from, to] = [start, view.azimuthAt(x, panel)].sort((a, b) => a - b);
    arc = to - from >= 359 ? "0-360" : `${wrap(from).toFixed(0)}-${wrap(to).toFixed(0)}`;
    screen.dragged = screen.selection.map(withArc);
  };
  drag(event, { move, end: () => edit(withArc) });
}

function byHandle(pick, azimuth, depth) {
  const below = depth - pick.depth;
  return placed(pick, {
    dip: Math.atan(Math.abs(below) / (pick.diameter / 2)) / RADIAN,
    azimuth: azimuth + 180 * (below < 0),
  });
}

function toggle(pick) {
  const { selection } = screen;
  select(selection.includes(pick) ? selection.filter((one) => one !== pick) : [...selection, pick]);
}

canvas.addEventListener("pointerdown", (event) => {
  if (event.button !== 0) return;
  leaveField(true); // what was typed belongs to the picks that were selected then
  const [x, y, top, { selection, task }] = [event.offsetX, event.offsetY, view.top, screen];
  const panel = view.panelAt(x);
  const [azimuth, depth, pick] = [view.azimuthAt(x, panel), view.depthAt(y), pickAt(x, y)];
  const isOnWall = azimuth >= 0 && azimuth <= 360 && depth >= top && depth <= data.bottom;
  const handle = selection.length === 1 && handleOf(selection[0], panel);
  if (task?.name === "drawing") {
    if (isOnWall) addPoint(azimuth, depth);
  } else if (task?.name === "arc") {
    dragArc(event, panel);
  } else if (event.ctrlKey || event.metaKey) {
    dragDepths(event, selectBetween, () => pick && toggle(pick));
  } else if (event.shiftKey || event.altKey) {
    dragDepths(event, (from, to) => markReviewed(from, to, event.shiftKey));
  } else if (handle && Math.hypot(x - handle[0], y - handle[1]) <= REACH) {
    dragPicks(event, (one, toX, toY) =>
      byHandle(one, view.azimuthAt(toX, panel), view.depthAt(toY)),
    );
  } else if (pick && isOnWall) {
    if (!selection.includes(pick)) select([pick]);
    const lowered = (one, _, to) => placed(one, { depth: one.depth + view.depthAt(to) - depth });
    dragPicks(event, lowered, () => select([pick]));
  } else {
    const click = () => {
      select(pick ? [pick] : []);
      if (isOnWall) offer(azimuth, depth);
    };
    drag(event, { move: (_, to) => view.scrollTo(top - (to - y) / view.scale), click });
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
  const move = (_, y) =>
    view.centreOn(data.top + (y / overview.clientHeight) * (data.bottom - data.top));
  move(0, event.offsetY);
  drag(event, { move });
});
