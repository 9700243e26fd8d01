// The depth-scrolled view: the image with its sinusoids, and the tadpoles beside it.

import { begin, COLOURS, circle, colourOf, line, shownDip, ticks } from "canvas.js";
import { clamp, data } from "data.js";
import { state } from "edits.js";
import { amplitude, RADIAN, traceDepth } from "geometry.js";
import { tile } from "tiles.js";

export const canvas = document.getElementById("track");
const [HEADER, AXIS, GAP] = [40, 76, 34];
const MOST_TILES = 24;
const HIGHLIGHT = "#fff200";
const AZIMUTHS = Array.from({ length: 73 }, (_, step) => 5 * step);

export const view = {
  top: data.start,
  scale: 0, // pixels a metre
  get height() {
    return Math.max(1, canvas.clientHeight - HEADER);
  },
  get width() {
    return clamp(0.66 * (canvas.clientWidth - AXIS), 120, 720);
  },
  get bottom() {
    return this.top + this.height / this.scale;
  },
  x(azimuth) {
    return AXIS + (azimuth / 360) * this.width;
  },
  y(depth) {
    return HEADER + (depth - this.top) * this.scale;
  },
  azimuthAt(x) {
    return ((x - AXIS) / this.width) * 360;
  },
  depthAt(y) {
    return this.top + (y - HEADER) / this.scale;
  },
  tadpoleX(dip) {
    const left = AXIS + this.width + GAP;
    return left + (dip / 90) * (canvas.clientWidth - left - 24);
  },
  scrollTo(top) {
    this.top = clamp(top, data.top, Math.max(data.top, data.bottom - this.height / this.scale));
  },
  centreOn(depth) {
    this.scrollTo(depth - this.height / this.scale / 2);
  },
  zoomTo(scale, y = HEADER + this.height / 2) {
    const held = this.scale ? this.depthAt(y) : null;
    const longest = Math.min(data.bottom - data.top, MOST_TILES * data.tileRows * data.step);
    this.scale = clamp(scale, Math.min(this.height / longest, 16 / data.step), 16 / data.step);
    this.scrollTo(held === null ? this.top : held - (y - HEADER) / this.scale);
  },
};

export function inView(picks) {
  const [top, bottom] = [view.top, view.bottom];
  return picks.filter(
    (pick) => pick.depth + amplitude(pick) >= top && pick.depth - amplitude(pick) <= bottom,
  );
}

export function handleOf(pick) {
  return [view.x(pick.azimuth), view.y(pick.depth + amplitude(pick))];
}

function drawImage(context, style, redraw) {
  const length = data.tileRows * data.step;
  const [first, last] = [view.top, view.bottom].map((depth) =>
    Math.floor((depth - data.top) / length),
  );
  context.fillStyle = COLOURS.line;
  context.fillRect(AXIS, HEADER, view.width, Math.min(view.height, view.y(data.bottom) - HEADER));
  // One more on each side is asked for, so that it is ready before it is needed.
  for (let index = Math.max(0, first - 1); index <= Math.min(data.tiles - 1, last + 1); index++) {
    const layers = tile(index, style, redraw);
    if (!layers || index < first || index > last) continue;
    const top = data.top + index * length;
    const [upper, lower] = [top, top + layers.image.height * data.step].map((depth) =>
      Math.round(view.y(depth)),
    );
    for (const layer of [layers.image, layers.gaps, ...(style.hasMask ? [layers.mask] : [])]) {
      context.drawImage(layer, AXIS, upper, view.width, lower - upper);
    }
  }
}

function drawScales(context, width) {
  context.fillStyle = "#dff3e4";
  for (const [top, bottom] of state.reviewed)
    context.fillRect(0, view.y(top), width, (bottom - top) * view.scale);
  context.fillStyle = COLOURS.soft;
  context.textAlign = "right";
  for (const [depth, label] of ticks(view.top, view.bottom, 70 / view.scale)) {
    line(
      context,
      [
        [AXIS - 6, view.y(depth)],
        [width, view.y(depth)],
      ],
      COLOURS.line,
    );
    context.fillText(label, AXIS - 10, Math.max(view.y(depth), HEADER + 7));
  }
  context.textAlign = "center";
  for (let dip = 0; dip <= 90; dip += 10) {
    const x = view.tadpoleX(dip);
    line(
      context,
      [
        [x, HEADER],
        [x, HEADER + view.height],
      ],
      dip % 30 ? "#eef1f4" : COLOURS.line,
    );
  }
}

function drawHeader(context, width) {
  context.fillStyle = "white";
  context.fillRect(0, 0, width, HEADER);
  line(
    context,
    [
      [0, HEADER - 0.5],
      [width, HEADER - 0.5],
    ],
    COLOURS.line,
  );
  context.fillStyle = COLOURS.soft;
  const names =
    data.reference === "north" ? [..."NESWN"] : ["high", "right", "low", "left", "high"];
  for (const [quarter, name] of names.entries())
    context.fillText(name, view.x(90 * quarter), HEADER - 10);
  for (const dip of [0, 30, 60, 90]) context.fillText(dip, view.tadpoleX(dip), HEADER - 10);
  context.fillStyle = COLOURS.ink;
  context.fillText("Depth (m)", AXIS / 2 - 4, 13);
  context.fillText("Image", view.x(180), 13);
  context.fillText(data.hasTrueDips ? "True dip (°)" : "Apparent dip (°)", view.tadpoleX(45), 13);
}

function drawCurve(context, pick, isSelected) {
  const points = AZIMUTHS.map((azimuth) => [view.x(azimuth), view.y(traceDepth(pick, azimuth))]);
  if (isSelected) line(context, points, COLOURS.ink, 5);
  context.setLineDash(pick.review === "rejected" ? [3, 5] : []);
  const width = isSelected || ["accepted", "added"].includes(pick.review) ? 2.6 : 1.4;
  line(context, points, isSelected ? HIGHLIGHT : colourOf(pick), width);
  context.setLineDash([]);
  if (isSelected) circle(context, ...handleOf(pick), 6, HIGHLIGHT, COLOURS.ink);
}

// A tadpole is hollow until its pick has been judged.
function drawTadpole(context, pick, isSelected) {
  const [dip, azimuth] = shownDip(pick, data.hasTrueDips);
  if (Number.isNaN(dip)) return;
  const [x, y, colour] = [view.tadpoleX(dip), view.y(pick.depth), colourOf(pick)];
  if (isSelected) circle(context, x, y, 9, HIGHLIGHT, COLOURS.ink);
  line(
    context,
    [
      [x, y],
      [x + 18 * Math.sin(azimuth * RADIAN), y - 18 * Math.cos(azimuth * RADIAN)],
    ],
    colour,
    1.5,
  );
  circle(context, x, y, 4, pick.review ? colour : "white", colour);
}

export function drawTrack({ picks, selected, points, marking, style }, redraw) {
  const { context, width } = begin(canvas);
  drawScales(context, width);
  drawImage(context, style, redraw);
  const others = inView(picks).filter((pick) => pick.id !== selected?.id);
  for (const pick of selected ? [...others, selected] : others) {
    if (style.hasCurves) drawCurve(context, pick, pick === selected);
    drawTadpole(context, pick, pick === selected);
  }
  for (const [azimuth, depth] of points ?? [])
    circle(context, view.x(azimuth), view.y(depth), 4, "white", COLOURS.ink);
  if (marking) {
    context.fillStyle = "#00b05040";
    context.fillRect(0, view.y(marking[0]), width, (marking[1] - marking[0]) * view.scale);
  }
  drawHeader(context, width);
}
