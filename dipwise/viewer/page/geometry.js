// Planes and their traces, as in dipwise.geometry. Vectors are north, east, down.

export const RADIAN = Math.PI / 180;
const MIN_NORTH_PROJECTION = 0.02;
const MAX_DIP = 89.9;

export function wrap(azimuth) {
  return ((azimuth % 360) + 360) % 360;
}

function axis(deviation, azimuth) {
  const across = Math.sin(deviation * RADIAN);
  return [
    across * Math.cos(azimuth * RADIAN),
    across * Math.sin(azimuth * RADIAN),
    Math.cos(deviation * RADIAN),
  ];
}

function cross(a, b) {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

function dot(a, b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

// Returns the directions of azimuth 0 and 90 on the wall, and that of the hole.
function frameOf(hole) {
  const down = axis(hole.hole_deviation_deg, hole.hole_azimuth_deg);
  let zero = axis(hole.hole_deviation_deg + 90, hole.hole_azimuth_deg);
  if (hole.reference === "north") {
    zero = down.map((part, index) => (index === 0 ? 1 : 0) - down[0] * part);
    const length = Math.hypot(...zero);
    zero = zero.map((part) => (length < MIN_NORTH_PROJECTION ? Number.NaN : part / length));
  }
  return [zero, cross(down, zero), down];
}

function dipOf(normal, turn) {
  const [north, east, vertical] = normal.map((part) => (normal[2] < 0 ? -part : part));
  return [
    Math.atan2(Math.hypot(north, east), vertical) / RADIAN,
    wrap(Math.atan2(-east, -north) / RADIAN + turn),
  ];
}

// Returns true dip and azimuth; NaN where the hole's attitude is not known.
export function trueDip(dip, azimuth, hole) {
  const [frame, pole] = [frameOf(hole), axis(dip, azimuth + 180)];
  const normal = [0, 1, 2].map((index) =>
    dot(
      pole,
      frame.map((direction) => direction[index]),
    ),
  );
  return dipOf(normal, hole.declination_deg);
}

export function apparentDip(dip, azimuth, hole) {
  const pole = axis(dip, azimuth - hole.declination_deg + 180);
  return dipOf(
    frameOf(hole).map((direction) => dot(pole, direction)),
    0,
  );
}

// Returns a pick with the diameter and the true dip that its trace has in this hole.
export function withPlane(pick, hole) {
  const [dip, azimuth] = [Math.min(MAX_DIP, Math.max(0, pick.dip)), wrap(pick.azimuth)];
  const placed = { ...pick, dip, azimuth, diameter: hole.diameter_m };
  [placed.trueDip, placed.trueAzimuth] = trueDip(dip, azimuth, hole);
  return placed;
}

export function amplitude(pick) {
  return (pick.diameter / 2) * Math.tan(pick.dip * RADIAN);
}

export function traceDepth(pick, azimuth) {
  return pick.depth + amplitude(pick) * Math.cos((azimuth - pick.azimuth) * RADIAN);
}

// Returns the plane whose trace is depth + cos * cos(azimuth) + sin * sin(azimuth).
export function planeOf(depth, cos, sin, diameter) {
  const dip = Math.atan(Math.hypot(cos, sin) / (diameter / 2)) / RADIAN;
  return { depth, dip, azimuth: wrap(Math.atan2(sin, cos) / RADIAN), diameter };
}

export function isSameTrace(a, b, pixel) {
  const reach = 4 * pixel + 0.12 * Math.min(amplitude(a), amplitude(b));
  return [0, 60, 120, 180, 240, 300].every(
    (azimuth) => Math.abs(traceDepth(a, azimuth) - traceDepth(b, azimuth)) < reach,
  );
}

// Returns how far a trace's aperture reaches along the hole, as in vendor_conventions.py.
export function axialAperture(pick) {
  return (pick.aperture / 1000) * Math.hypot(1, Math.tan(pick.dip * RADIAN) * Math.SQRT1_2);
}

// Fits depth = C + A cos + B sin to [azimuth, depth] points. Returns null if they fix no sinusoid.
export function fitPoints(points, diameterAt) {
  if (points.length < 3) return null;
  const datum = points[0][1];
  const rows = points.map(([azimuth]) => [
    1,
    Math.cos(azimuth * RADIAN),
    Math.sin(azimuth * RADIAN),
  ]);
  const total = (term) =>
    [0, 1, 2].map((i) => rows.reduce((sum, row, n) => sum + row[i] * term(row, n), 0));
  const [a, b, c] = [0, 1, 2].map((j) => total((row) => row[j]));
  const right = total((_, n) => points[n][1] - datum);
  const determinant = dot(a, cross(b, c));
  if (determinant < 1e-4) return null;
  const [centre, cos, sin] = [cross(b, c), cross(c, a), cross(a, b)].map(
    (row) => dot(row, right) / determinant,
  );
  return planeOf(datum + centre, cos, sin, diameterAt(datum + centre));
}

// Returns east and north, from -1 to 1, of a plane's pole on a lower-hemisphere equal-area net.
export function projectPole(dip, azimuth) {
  const radius = Math.SQRT2 * Math.sin((dip * RADIAN) / 2);
  return [-radius * Math.sin(azimuth * RADIAN), -radius * Math.cos(azimuth * RADIAN)];
}
