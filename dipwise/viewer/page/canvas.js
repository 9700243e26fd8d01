// What all the drawings share.

import { classOf } from "classes.js";
import { unit } from "data.js";

const style = getComputedStyle(document.documentElement);
const names = ["rejected", "ink", "soft", "line", "accent"];
export const COLOURS = Object.fromEntries(
  names.map((name) => [name, style.getPropertyValue(`--${name}`)]),
);

export function colourOf(pick) {
  return pick.review === "rejected" ? COLOURS.rejected : classOf(pick).colour;
}

// Returns the dip and azimuth to plot: true, unless the hole's attitude is not known.
export function shownDip(pick, isTrue) {
  return isTrue ? [pick.trueDip, pick.trueAzimuth] : [pick.dip, pick.azimuth];
}

// Returns a cleared context whose units are the page's pixels, sharp on any screen.
export function begin(canvas) {
  const [width, height, ratio] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
  const [wide, high] = [Math.round(width * ratio), Math.round(height * ratio)];
  if (canvas.width !== wide || canvas.height !== high) [canvas.width, canvas.height] = [wide, high];
  const context = canvas.getContext("2d");
  context.reset();
  context.scale(ratio, ratio);
  context.font = "11px system-ui, sans-serif";
  context.textAlign = "center";
  context.textBaseline = "middle";
  return { context, width, height };
}

export function line(context, points, colour, width = 1) {
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.stroke();
}

export function circle(context, x, y, radius, fill, outline) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  if (fill) {
    context.fillStyle = fill;
    context.fill();
  }
  if (outline) {
    context.strokeStyle = outline;
    context.lineWidth = 1.2;
    context.stroke();
  }
}

// Returns depths that are round in the unit shown, at least `apart` apart, as [depth, label].
export function ticks(top, bottom, apart) {
  const { size } = unit;
  const power = 10 ** Math.floor(Math.log10(apart / size));
  const step = [1, 2, 5, 10, 20].map((factor) => factor * power).find((s) => s * size >= apart);
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  const marks = [];
  for (let count = Math.ceil(top / size / step); count * step * size <= bottom; count++) {
    marks.push([count * step * size, (count * step).toFixed(decimals)]);
  }
  return marks;
}
