// The image, decoded a tile at a time as it comes into view.

import { clamp, data, floats } from "data.js";

const KEPT_TILES = 48;
const levels = floats(data.levels);
const scales = floats(data.scales);
const cache = new Map();

function decoded(source) {
  const image = new Image();
  image.src = source;
  return image.decode().then(() => image);
}

// A tile holds the dynamic image. The level and the scale of its rows give the static one back.
function toneTable(row, contrast) {
  const block = clamp(Math.floor(row / data.blockRows), 0, levels.length - 1);
  return Uint8Array.from({ length: 256 }, (_, tone) => {
    const dynamic = (tone - 128) / data.tonesPerUnit;
    const value =
      contrast === "static" ? levels[block] + scales[block] * Math.sinh(dynamic) : dynamic;
    return clamp(128 + (128 * value) / 2.6, 0, 255);
  });
}

function coloured(image, firstRow, { contrast, isGrey }) {
  const canvas = new OffscreenCanvas(image.width, image.height);
  const context = canvas.getContext("2d", { willReadFrequently: true });
  context.drawImage(image, 0, 0);
  const pixels = context.getImageData(0, 0, image.width, image.height);
  const bytes = pixels.data;
  let table = toneTable(0, "dynamic");
  for (let row = 0, at = 0; row < image.height; row++) {
    if (contrast === "static" && row % data.blockRows === 0)
      table = toneTable(firstRow + row, contrast);
    for (let column = 0; column < image.width; column++, at += 4) {
      const tone = table[bytes[at]];
      bytes[at] = isGrey ? tone : 2 * tone;
      bytes[at + 1] = isGrey ? tone : 2 * tone - 128;
      bytes[at + 2] = isGrey ? tone : 2 * tone - 255;
    }
  }
  context.putImageData(pixels, 0, 0);
  return canvas;
}

async function load(index, style) {
  const stored = JSON.parse(document.getElementById(`tile-${index}`).textContent);
  const isRecorded = style.contrast === "colour";
  const [image, gaps, mask] = await Promise.all(
    [isRecorded ? stored.colour : stored.image, stored.gaps, stored.mask].map(decoded),
  );
  return { image: isRecorded ? image : coloured(image, index * data.tileRows, style), gaps, mask };
}

// Returns a tile if it is ready; otherwise `whenReady` is called once it is.
export function tile(index, style, whenReady) {
  const key = `${index} ${style.contrast} ${style.isGrey}`;
  const entry = cache.get(key) ?? {};
  if (!cache.delete(key)) {
    load(index, style).then((layers) => {
      entry.layers = layers;
      whenReady();
    });
  }
  cache.set(key, entry);
  if (cache.size > KEPT_TILES) cache.delete(cache.keys().next().value);
  return entry.layers;
}
