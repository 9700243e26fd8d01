// The planes that a click on a missed trace may mean, the likeliest first.

import { arcsOf, isSeen } from "arcs.js";
import { named, pickFrom } from "cells.js";
import { data, holeAt } from "data.js";
import { state } from "edits.js";
import { amplitude, isSameTrace, RADIAN, traceDepth } from "geometry.js";
import { search } from "search.js";

const PIXELS_AROUND = 192;
const REACH_PIXELS = 4;
let candidates;

// They are read at the first click, so that a long log opens no later for them.
function readCandidates() {
  const [columns, ...rows] = JSON.parse(document.getElementById("candidates").textContent);
  return rows.map((row) => {
    const cells = named(row, columns);
    return { ...pickFrom((name) => cells[name]), cells };
  });
}

// `slack` is how far the click may have missed, in metres.
export async function offersAt(azimuth, depth, slack) {
  const diameter = holeAt(depth).diameter_m;
  const pixel = Math.max(data.images[0].step, (Math.PI * diameter) / PIXELS_AROUND);
  const passes = (plane) => {
    const slope = Math.tan(plane.dip * RADIAN) * Math.sin((azimuth - plane.azimuth) * RADIAN);
    const miss = Math.abs(traceDepth(plane, azimuth) - depth) / Math.hypot(1, slope);
    return miss <= Math.max(slack, REACH_PIXELS * pixel);
  };
  const around = Math.max(20 * diameter, 300 * pixel);
  const taken = [...state.picks.values()].filter(
    (pick) => pick.review !== "rejected" && Math.abs(pick.depth - depth) < amplitude(pick) + around,
  );
  candidates ??= readCandidates();
  const near = candidates.filter(passes).sort((a, b) => b.confidence - a.confidence);
  const isSeenHere = (plane) => isSeen(arcsOf(plane.arcs), azimuth);
  const { mask, image } = await search({ azimuth, depth, diameter, pixel }, taken);
  const offers = [];
  for (const [planes, source] of [
    [near.filter(isSeenHere), "a candidate"],
    [mask, "from the network's mask"],
    [near, "a candidate"],
    [image, "from a line in the image"],
  ])
    for (const plane of planes.filter(passes))
      if (![...taken, ...offers].some((other) => isSameTrace(other, plane, pixel)))
        offers.push({ ...plane, source });
  return offers;
}
