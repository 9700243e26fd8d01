// What the page was made with: the log, its hole and its picks.

export const data = JSON.parse(document.getElementById("data").textContent);

export function floats(base64) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  return new Float32Array(bytes.buffer);
}

export function clamp(value, low, high) {
  return Math.min(high, Math.max(low, value));
}

const curves = Object.entries(data.hole).map(([name, values]) => [name, floats(values)]);

// Returns the hole's curves at a depth, named as the columns of a table of picks.
export function holeAt(depth) {
  const share = clamp((depth - data.top) / (data.bottom - data.top), 0, 1);
  const hole = { reference: data.reference, declination_deg: data.declination };
  for (const [name, values] of curves) {
    const place = share * (values.length - 1);
    const [above, below] = [values[Math.floor(place)], values[Math.ceil(place)]];
    const change =
      name === "hole_azimuth_deg" ? ((below - above + 540) % 360) - 180 : below - above;
    hole[name] = above + (place % 1) * change;
  }
  return hole;
}

// Depths are metres inside, and are shown and typed in this unit.
export const unit = {
  name: data.unit,
  get size() {
    return data.units[this.name];
  },
  format(depth, decimals = 3) {
    return (depth / this.size).toFixed(decimals);
  },
};
