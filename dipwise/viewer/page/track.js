// The depth-scrolled view: one or two images with their sinusoids, and the tadpoles beside them.

import { arcsOf, isSeen } from "arcs.js";
import { begin, COLOURS, circle, colourOf, line, shownDip, ticks } from "canvas.js";
import { clamp, data, unit } from "data.js";
import { state } from "edits.js";
import { amplitude, axialAperture, RADIAN, traceDepth } from "geometry.js";
import { tile, tilesBetween } from "tiles.js";

export const canvas = document.getElementById("track");
const [HEADER, AXIS, GAP] = [40, 76, 34];
const MOST_TILES = 24;
const MOST_DOTTED = 150; // dots are slow to draw, and among more curves nobody could follow them
const HIGHLIGHT = "#fff200";
const PANELS = data.images.map((_, panel) => panel);

export const view = {
  top: data.start,
  scale: 0, // pixels a metre
  get height() {
    return Math.max(1, canvas.clientHeight - HEADER);
  },
  get width() {
    const share = PANELS.length > 1 ? 0.35 : 0.66;
    return clamp(share * (canvas.clientWidth - AXIS), 120 / PANELS.length, 720);
  },
  get bottom() {
    return this.top + this.height / this.scale;
  },
  x(azimuth, panel = 0) {
    return AXIS + panel * (this.width + GAP) + (azimuth / 360) * this.width;
  },
  y(depth) {
    return HEADER + (depth - this.top) * this.scale;
  },
  panelAt(x) {
    return clamp(Math.floor((x - AXIS) / (this.width + GAP)), 0, PANELS.length - 1);
  },
  azimuthAt(x, panel) {
    return ((x - this.x(0, panel)) / this.width) * 360;
  },
  depthAt(y) {
    return this.top + (y - HEADER) / this.scale;
  },
  tadpoleX(dip) {
    const left = this.x(0, PANELS.length);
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
    const step = Math.min(...data.images.map((image) => image.step));
    const longest = Math.min(data.bottom - data.top, MOST_TILES * data.tileRows * step);
    this.scale = clamp(scale, Math.min(this.height / longest, 16 / step), 16 / step);
    this.scrollTo(held === null ? this.top : held - (y - HEADER) / this.scale);
  },
};

export function inView(picks) {
  const [top, bottom] = [view.top, view.bottom];
  return picks.filter(
    (pick) => pick.depth + amplitude(pick) >= top && pick.depth - amplitude(pick) <= bottom,
  );
}

export function handleOf(pick, panel) {
  return [view.x(pick.azimuth, panel), view.y(pick.depth + amplitude(pick))];
}

function drawImage(context, panel, style, redraw) {
  const [left, { step }] = [view.x(0, panel), data.images[panel]];
  context.fillStyle = COLOURS.line;
  context.fillRect(left, HEADER, view.width, Math.min(view.height, view.y(data.bottom) - HEADER));
  // One more on each side is asked for, so that it is ready before it is needed.
  for (const [index, top] of tilesBetween(panel, view.top, view.bottom, 1)) {
    const layers = tile(panel, index, style, redraw);
    if (!layers) continue;
    const [upper, lower] = [top, top + layers.image.height * step].map((depth) =>
      Math.round(view.y(depth)),
    );
    for (const layer of [layers.image, layers.gaps, style.hasMask && layers.mask].filter(Boolean))
      context.drawImage(layer, left, upper, view.width, lower - upper);
  }
}

function drawStress(context, panel) {
  context.lineWidth = 2;
  const [from, to] = [view.top, view.bottom];
  for (const { top, bottom, azimuth, width, colour } of data.stress.pairs) {
    if (bottom < from || top > to) continue;
    context.strokeStyle = colour;
    for (const turn of [-180, 0, 180, 360]) {
      const [x, wide] = [view.x(azimuth + turn - width / 2, panel), (width / 360) * view.width];
      context.strokeRect(x, view.y(top), wide, (bottom - top) * view.scale);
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
  for (const panel of PANELS)
    for (const [quarter, name] of names.entries())
      context.fillText(name, view.x(90 * quarter, panel), HEADER - 10);
  for (const dip of [0, 30, 60, 90]) context.fillText(dip, view.tadpoleX(dip), HEADER - 10);
  context.fillStyle = COLOURS.ink;
  context.fillText(`Depth (${unit.name})`, AXIS / 2 - 4, 13);
  for (const panel of PANELS)
    context.fillText(data.images[panel].name, view.x(180, panel), 13, view.width);
  context.fillText(data.hasTrueDips ? "True dip (°)" : "Apparent dip (°)", view.tadpoleX(45), 13);
}

// Returns a trace's points between two azimuths, moved down by `shift`.
function pointsOf(pick, panel, from, to, shift = 0) {
  const [count, left, width] = [Math.ceil((to - from) / 5), view.x(0, panel), view.width];
  return Array.from({ length: count + 1 }, (_, step) => {
    const azimuth = from + ((to - from) * step) / count;
    return [left + (azimuth / 360) * width, view.y(traceDepth(pick, azimuth) + shift)];
  });
}

// Returns the stretches of the wall, as [from, to, whether the trace shows there].
function stretchesOf(pick) {
  const arcs = arcsOf(pick.arcs);
  const ends = [...new Set([0, 360, ...arcs.flat().map((end) => end % 360)])].sort((a, b) => a - b);
  return ends.slice(1).map((to, n) => [ends[n], to, isSeen(arcs, (ends[n] + to) / 2)]);
}

function drawCurve(context, pick, panel, isSelected, hasDots) {
  const width = isSelected || ["accepted", "added"].includes(pick.review) ? 2.6 : 1.4;
  const colour = isSelected ? HIGHLIGHT : colourOf(pick);
  for (const [from, to, shows] of stretchesOf(pick)) {
    const points = pointsOf(pick, panel, from, to);
    const dashes = pick.review === "rejected" ? [8, 5] : [];
    context.setLineDash(shows || !hasDots ? dashes : [2, 4]);
    if (isSelected) line(context, points, COLOURS.ink, shows ? 5 : 4);
    line(context, points, colour, shows ? width : hasDots ? 1.6 : 0.5);
  }
  context.setLineDash([]);
  // An aperture that is wider than the curve itself shows as the two walls of the fracture.
  const half = axialAperture(pick) / 2;
  if ((isSelected || pick.type) && pick.review !== "rejected" && half * view.scale > 4)
    for (const shift of [-half, half]) line(context, pointsOf(pick, panel, 0, 360, shift), colour);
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

export function drawTrack({ picks, selection, points, marking, style }, redraw) {
  const { context, width, height } = begin(canvas);
  drawScales(context, width);
  const ids = new Set(selection.map((pick) => pick.id));
  const drawn = [...inView(picks).filter((pick) => !ids.has(pick.id)), ...inView(selection)];
  for (const panel of PANELS) {
    context.save();
    context.beginPath();
    context.rect(view.x(0, panel), 0, view.width, height);
    context.clip();
    drawImage(context, panel, style, redraw);
    if (style.hasStress) drawStress(context, panel);
    for (const pick of drawn)
      if (style.hasCurves || (points && ids.has(pick.id)))
        drawCurve(context, pick, panel, ids.has(pick.id), drawn.length <= MOST_DOTTED);
    context.restore();
    if (style.hasCurves && selection.length === 1 && !points)
      circle(context, ...handleOf(selection[0], panel), 6, HIGHLIGHT, COLOURS.ink);
    for (const [azimuth, depth] of points ?? [])
      circle(context, view.x(azimuth, panel), view.y(depth), 4, "white", COLOURS.ink);
  }
  for (const pick of drawn) drawTadpole(context, pick, ids.has(pick.id));
  if (marking) {
    context.fillStyle = "#00b05040";
    context.fillRect(0, view.y(marking[0]), width, (marking[1] - marking[0]) * view.scale);
  }
  drawHeader(context, width);
}
