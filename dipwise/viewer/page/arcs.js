// The azimuths over which a trace shows, written as in a table of picks: 20.0-135.0 300.0-10.0.

import { wrap } from "geometry.js";

// Returns [from, to] clockwise, where `to` may pass 360. With no text, the whole trace shows.
export function arcsOf(text) {
  return (text.trim() || "0-360").split(/\s+/).map((arc) => {
    const [from, to] = arc.split("-").map(Number);
    return [from, to > from ? to : to + 360];
  });
}

export function isSeen(arcs, azimuth) {
  return arcs.some(([from, to]) => wrap(azimuth - from) <= to - from);
}

export function coverageOf(text) {
  const arcs = arcsOf(text);
  return Array.from({ length: 720 }).filter((_, n) => isSeen(arcs, (n + 0.5) / 2)).length / 720;
}

// Returns typed arcs as a table holds them; null if they are none.
export function typedArcs(text) {
  const arcs = text
    .replace(/\s*[-–]\s*/g, "-")
    .split(/[\s,;]+/)
    .filter(Boolean)
    .map((arc) => (/^\d+\.?\d*-\d+\.?\d*$/.test(arc) ? arc.split("-").map(Number) : [Number.NaN]));
  if (!arcs.every(([from, to]) => from <= 360 && to <= 360 && from !== to)) return null;
  return arcs.map((ends) => ends.map((end) => end.toFixed(1)).join("-")).join(" ");
}
