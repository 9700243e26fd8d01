// The sinusoids through a point that follow the network's mask, or a line in the image.

import { clamp, data } from "data.js";
import { isSameTrace, planeOf, RADIAN, traceDepth, wrap } from "geometry.js";
import { layersBetween } from "tiles.js";

const COLUMNS = 192;
// On a coarse log, traces that are many metres high are still only a few rows high.
const [MAX_DIP, LEAST_TALLEST_ROWS] = [87, 150];
const [STARTS, MOST_FOUND] = [12, 3];
// The least mean along a curve: of the mask's opacity, and of a line's contrast in deviations.
const [LEAST_HEAT, LEAST_CONTRAST] = [0.2, 0.7];
const ANGLES = Array.from({ length: COLUMNS }, (_, n) => ((n + 0.5) * 2 * Math.PI) / COLUMNS);
const [COS, SIN] = [Math.cos, Math.sin].map((wave) => Float32Array.from(ANGLES, wave));

// Returns the mean over a square about each pixel. The sides of the image meet.
function blurred(values, reach) {
  const [across, both] = [0, 1].map(() => new Float32Array(values.length));
  for (let start = 0; start < values.length; start += COLUMNS)
    for (let column = 0; column < COLUMNS; column++)
      for (let step = -reach; step <= reach; step++)
        across[start + column] += values[start + ((column + step + COLUMNS) % COLUMNS)];
  for (let at = reach * COLUMNS; at < values.length - reach * COLUMNS; at++)
    for (let step = -reach; step <= reach; step++)
      both[at] += across[at + step * COLUMNS] / (2 * reach + 1) ** 2;
  return both;
}

function channel(bytes, place) {
  return new Float32Array(bytes.length / 4).map((_, at) => bytes[4 * at + place] / 255);
}

// Returns how much darker each pixel is than the wall around it, in deviations.
function darkness(tones, isWall) {
  const level = tones.map((tone, at) => (isWall[at] ? tone - 0.5 : 0));
  const [fine, coarse] = [1, 5].map((reach) => blurred(level, reach));
  const dark = fine.map((tone, at) => (coarse[at] - tone) * isWall[at]);
  const sum = (values) => values.reduce((total, value) => total + value);
  const deviation = Math.sqrt(sum(dark.map((value) => value * value)) / sum(isWall)) || 1;
  return dark.map((value) => clamp(value / deviation, -2, 2));
}

// A curve is [c, a, b]: the row c + a cos + b sin. The wall near the click weighs most.
function scorer(evidence, isWall, azimuth) {
  const weights = Float32Array.from(ANGLES, (angle) => {
    const away = wrap(angle / RADIAN - azimuth + 180) - 180;
    return 1 + 2 * Math.exp(-((away / 25) ** 2));
  });
  const whole = weights.reduce((total, weight) => total + weight);
  const lastRow = evidence.length / COLUMNS - 1;
  return ([c, a, b], stride = 1) => {
    let [total, seen] = [0, 0];
    for (let column = 0; column < COLUMNS; column += stride) {
      const row = c + a * COS[column] + b * SIN[column];
      if (row < 0 || row >= lastRow) continue;
      const at = Math.floor(row) * COLUMNS + column;
      total +=
        weights[column] * (evidence[at] + (row % 1) * (evidence[at + COLUMNS] - evidence[at]));
      seen += weights[column] * isWall[at];
    }
    return total / Math.max(seen, (0.6 * whole) / stride);
  };
}

// Yields curves through a point, a row apart, and further apart where they are tall.
function* through(row, azimuth, tallest) {
  const [cos, sin] = [Math.cos(azimuth * RADIAN), Math.sin(azimuth * RADIAN)];
  for (let height = 0, step = 1; height <= tallest; height += step) {
    step = Math.max(1, 0.03 * height);
    const count = Math.ceil((2 * Math.PI * height) / step) || 1;
    for (let turn = 0; turn < count; turn++) {
      const [a, b] = [Math.cos, Math.sin].map(
        (wave) => height * wave((2 * Math.PI * turn) / count),
      );
      yield [row - a * cos - b * sin, a, b];
    }
  }
}

function climbed(start, score) {
  let best = { curve: start, score: score(start) };
  for (const size of [2, 2, 2, 1, 1, 1, 0.5, 0.5, 0.25]) {
    const [c, a, b] = best.curve;
    for (let move = 0; move < 27; move++) {
      const [dc, da, db] = [1, 3, 9].map((place) => size * ((Math.floor(move / place) % 3) - 1));
      const curve = [c + dc, a + da, b + db];
      if (score(curve) > best.score) best = { curve, score: score(curve) };
    }
  }
  return best;
}

function distinct(found, most, pixel) {
  const chosen = [];
  for (const next of found.sort((a, b) => b.score - a.score))
    if (chosen.length < most && !chosen.some((one) => isSameTrace(one.plane, next.plane, pixel)))
      chosen.push(next);
  return chosen;
}

// Returns the planes from the mask, and those from the image. What `taken` explains lends nothing.
export async function search({ azimuth, depth, diameter, pixel }, taken) {
  const steepest = ((diameter / 2) * Math.tan(MAX_DIP * RADIAN)) / pixel;
  const tallest = Math.max(steepest, LEAST_TALLEST_ROWS);
  const [first, last] = [data.top, data.bottom].map((end) =>
    Math.round(clamp((end - depth) / pixel, -2 * tallest, 2 * tallest)),
  );
  const [top, rows] = [depth + (first - 8) * pixel, last - first + 17];
  const layers = await layersBetween(top - pixel / 2, pixel, rows, COLUMNS);
  const gaps = channel(layers.gaps, 3);
  const isWall = channel(layers.image, 3).map((opacity, at) => opacity > 0.5 && gaps[at] < 0.5);
  const [heat, dark] = [
    blurred(channel(layers.mask, 3), 1),
    darkness(channel(layers.image, 0), isWall),
  ];
  for (const pick of taken) {
    const rowAt = (column) => (traceDepth(pick, (column * 360) / COLUMNS) - top) / pixel;
    for (let column = 0; column < COLUMNS; column++) {
      const ends = [rowAt(column - 2), rowAt(column + 3)];
      const stop = Math.min(rows, Math.max(...ends) + 2.5);
      for (let row = Math.max(0, Math.ceil(Math.min(...ends) - 2.5)); row < stop; row++)
        heat[row * COLUMNS + column] = dark[row * COLUMNS + column] = 0;
    }
  }
  const withPlane = ({ curve, score }) => {
    const [c, a, b] = curve.map((part) => part * pixel);
    return { curve, score, plane: planeOf(top + c, a, b, diameter) };
  };
  const curves = [...through((depth - top) / pixel, azimuth, tallest)];
  const best = (evidence, least) => {
    const score = scorer(evidence, isWall, azimuth);
    const rough = curves.map((curve) => ({ curve, score: score(curve, 2) }));
    const starts = distinct(
      rough.filter((one) => one.score > least / 2).map(withPlane),
      STARTS,
      pixel,
    );
    const found = starts.map(({ curve }) => withPlane(climbed(curve, score)));
    return found.filter((one) => one.score >= least);
  };
  // The mask is blue on a fracture, and green on a bed.
  const [green, blue] = [1, 2].map((place) => channel(layers.mask, place));
  const bedding = scorer(
    heat.map((own, at) => own * (green[at] - blue[at])),
    isWall,
    azimuth,
  );
  const lines = [dark, dark.map((value) => -value)].flatMap((map) => best(map, LEAST_CONTRAST));
  return {
    mask: distinct(best(heat, LEAST_HEAT), MOST_FOUND, pixel).map(({ plane, curve }) => ({
      ...plane,
      kind: bedding(curve) > 0 ? "bedding" : "fracture",
    })),
    image: distinct(lines, MOST_FOUND, pixel).map(({ plane }) => plane),
  };
}
