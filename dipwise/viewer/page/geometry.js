// Planes and their traces, as in dipwise.geometry. Vectors are north, east, down.

export const RADIAN = Math.PI / 180;
const MIN_NORTH_PROJECTION = 0.02;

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

// Returns true dip and azimuth; NaN where the hole's attitude is not known.
export function trueDip(dip, azimuth, hole) {
  const down = axis(hole.hole_deviation_deg, hole.hole_azimuth_deg);
  let zero = axis(hole.hole_deviation_deg + 90, hole.hole_azimuth_deg);
  if (hole.reference === "north") {
    zero = down.map((part, index) => (index === 0 ? 1 : 0) - down[0] * part);
    const length = Math.hypot(...zero);
    zero = zero.map((part) => (length < MIN_NORTH_PROJECTION ? Number.NaN : part / length));
  }
  const right = cross(down, zero);
  const pole = axis(dip, azimuth + 180);
  const normal = down.map((_, index) => dot(pole, [zero[index], right[index], down[index]]));
  const [north, east, vertical] = normal.map((part) => (normal[2] < 0 ? -part : part));
  return [
    Math.atan2(Math.hypot(north, east), vertical) / RADIAN,
    wrap(Math.atan2(-east, -north) / RADIAN + hole.declination_deg),
  ];
}

export function amplitude(pick) {
  return (pick.diameter / 2) * Math.tan(pick.dip * RADIAN);
}

export function traceDepth(pick, azimuth) {
  return pick.depth + amplitude(pick) * Math.cos((azimuth - pick.azimuth) * RADIAN);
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
  const depth = datum + centre;
  const dip = Math.atan(Math.hypot(cos, sin) / (diameterAt(depth) / 2)) / RADIAN;
  return { depth, dip, azimuth: wrap(Math.atan2(sin, cos) / RADIAN) };
}

// Returns east and north, from -1 to 1, of a plane's pole on a lower-hemisphere equal-area net.
export function projectPole(dip, azimuth) {
  const radius = Math.SQRT2 * Math.sin((dip * RADIAN) / 2);
  return [-radius * Math.sin(azimuth * RADIAN), -radius * Math.cos(azimuth * RADIAN)];
}
