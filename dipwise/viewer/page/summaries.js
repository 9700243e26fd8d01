// The overview of the whole well, the stereonet and the rose.

import { begin, COLOURS, circle, colourOf, line, shownDip, ticks } from "canvas.js";
import { data } from "data.js";
import { state } from "edits.js";
import { projectPole, RADIAN } from "geometry.js";

export const overview = document.getElementById("overview");
const PETALS = 36;
const thumbnail = new Image();
thumbnail.src = data.images[0].thumbnail;
export const thumbnailIsReady = thumbnail.decode();
let backdrop;

function overviewY(depth) {
  return ((depth - data.top) / (data.bottom - data.top)) * overview.clientHeight;
}

// All but the window stays the same while scrolling, so it is drawn once and kept.
export function renewOverview(picks) {
  const { context, width, height } = begin(overview);
  if (!width || !height) return;
  context.fillStyle = "#b5e3c0";
  for (const [top, bottom] of state.reviewed) {
    context.fillRect(0, overviewY(top), width, Math.max(1, overviewY(bottom) - overviewY(top)));
  }
  if (thumbnail.complete) context.drawImage(thumbnail, 42, 0, 28, height);
  context.fillStyle = COLOURS.soft;
  for (const [depth, label] of ticks(
    data.top,
    data.bottom,
    ((data.bottom - data.top) * 60) / height,
  )) {
    if (overviewY(depth) > 6 && overviewY(depth) < height - 6)
      context.fillText(label, 21, overviewY(depth), 40);
  }
  for (const { top, bottom, colour } of data.stress.pairs) {
    context.fillStyle = colour;
    context.fillRect(54, overviewY(top), 4, Math.max(1, overviewY(bottom) - overviewY(top)));
  }
  context.globalAlpha = Math.min(1, Math.max(0.12, height / 2 / picks.length));
  for (const pick of picks) {
    context.fillStyle = colourOf(pick);
    context.fillRect(pick.kind === "bedding" ? 84 : 73, overviewY(pick.depth), 9, 1);
  }
  backdrop = new OffscreenCanvas(overview.width, overview.height);
  backdrop.getContext("2d").drawImage(overview, 0, 0);
}

export function drawOverview(top, bottom) {
  const { context, width, height } = begin(overview);
  if (backdrop) context.drawImage(backdrop, 0, 0, width, height);
  const window = [1, overviewY(top), width - 2, Math.max(3, overviewY(bottom) - overviewY(top))];
  context.fillStyle = "#0b62c422";
  context.fillRect(...window);
  context.strokeStyle = COLOURS.accent;
  context.lineWidth = 2;
  context.strokeRect(...window);
}

function compass(id, rings) {
  const { context, width } = begin(document.getElementById(id));
  const radius = width / 2 - 15;
  context.translate(width / 2, width / 2);
  circle(context, 0, 0, radius, "white", COLOURS.soft);
  for (const ring of rings) circle(context, 0, 0, ring * radius, null, COLOURS.line);
  const names = data.hasTrueDips || data.reference === "north" ? "NESW" : ["0", "90", "180", "270"];
  for (const [quarter, [east, south]] of [
    [0, -1],
    [1, 0],
    [0, 1],
    [-1, 0],
  ].entries()) {
    line(
      context,
      [
        [0, 0],
        [east * radius, south * radius],
      ],
      COLOURS.line,
    );
    context.fillStyle = COLOURS.soft;
    context.fillText(names[quarter], east * (radius + 8), south * (radius + 8), 15);
  }
  return { context, radius };
}

export function drawStereonet(picks, selection) {
  const { context, radius } = compass(
    "stereonet",
    [30, 60].map((dip) => Math.hypot(...projectPole(dip, 0))),
  );
  const at = (pick) => {
    const [east, north] = projectPole(...shownDip(pick, data.hasTrueDips));
    return [east * radius, -north * radius];
  };
  const isCrowded = picks.length > 500;
  context.globalAlpha = isCrowded ? 0.35 : 0.85;
  for (const pick of picks) circle(context, ...at(pick), isCrowded ? 1.2 : 2.4, colourOf(pick));
  context.globalAlpha = 1;
  for (const pick of selection) circle(context, ...at(pick), 4.5, "#fff200", COLOURS.ink);
}

// A petal's area follows its count, and is shared among its classes. Fractures and beds are each
// scaled to their own fullest petal.
export function drawRose(picks) {
  const { context, radius } = compass("rose", [0.5]);
  const petalOf = (pick) =>
    Math.floor((shownDip(pick, data.hasTrueDips)[1] / 360) * PETALS) % PETALS;
  context.globalAlpha = 0.7;
  for (const ofKind of Map.groupBy(picks, (pick) => pick.kind).values()) {
    const petals = Map.groupBy(ofKind, petalOf);
    petals.delete(Number.NaN);
    const most = Math.max(...[...petals.values()].map((own) => own.length));
    for (const [petal, own] of petals) {
      const [from, to] = [petal, petal + 1].map((edge) => ((edge * 360) / PETALS - 90) * RADIAN);
      let count = 0;
      for (const [colour, { length }] of Map.groupBy(own, colourOf)) {
        context.beginPath();
        context.arc(0, 0, radius * Math.sqrt(count / most), to, from, true);
        count += length;
        context.arc(0, 0, radius * Math.sqrt(count / most), from, to);
        context.fillStyle = colour;
        context.fill();
      }
    }
  }
}
