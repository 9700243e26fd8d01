// The images, decoded a tile at a time as it comes into view.

import { clamp, data, floats } from "data.js";

const KEPT_TILES = 48;
const tones = data.images.map(({ levels, scales }) => [floats(levels), floats(scales)]);
const cache = new Map();

function decoded(source) {
  const image = new Image();
  image.src = source;
  return image.decode().then(() => image);
}

// A tile holds the dynamic image. The level and the scale of its rows give the static one back.
function toneTable(panel, row, contrast) {
  const [levels, scales] = tones[panel];
  const block = clamp(Math.floor(row / data.blockRows), 0, levels.length - 1);
  return Uint8Array.from({ length: 256 }, (_, tone) => {
    const dynamic = (tone - 128) / data.tonesPerUnit;
    const value =
      contrast === "static" ? levels[block] + scales[block] * Math.sinh(dynamic) : dynamic;
    return clamp(128 + (128 * value) / 2.6, 0, 255);
  });
}

function coloured(image, panel, firstRow, { contrast, isGrey }) {
  const canvas = new OffscreenCanvas(image.width, image.height);
  const context = canvas.getContext("2d", { willReadFrequently: true });
  context.drawImage(image, 0, 0);
  const pixels = context.getImageData(0, 0, image.width, image.height);
  const bytes = pixels.data;
  let table = toneTable(panel, 0, "dynamic");
  for (let row = 0, at = 0; row < image.height; row++) {
    if (contrast === "static" && row % data.blockRows === 0)
      table = toneTable(panel, firstRow + row, contrast);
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

function stored(panel, index) {
  return JSON.parse(document.getElementById(`tile-${panel}-${index}`).textContent);
}

async function load(panel, index, style) {
  const sources = stored(panel, index);
  const recorded = style.contrast === "colour" && sources.colour;
  const [image, gaps, mask] = await Promise.all(
    [recorded || sources.image, sources.gaps, sources.mask].filter(Boolean).map(decoded),
  );
  const shown = recorded ? image : coloured(image, panel, index * data.tileRows, style);
  return { image: shown, gaps, mask };
}

// Returns a tile if it is ready; otherwise `whenReady` is called once it is.
export function tile(panel, index, style, whenReady) {
  const key = `${panel} ${index} ${style.contrast} ${style.isGrey}`;
  const entry = cache.get(key) ?? {};
  if (!cache.delete(key)) {
    load(panel, index, style).then((layers) => {
      entry.layers = layers;
      whenReady();
    });
  }
  cache.set(key, entry);
  if (cache.size > KEPT_TILES * tones.length) cache.delete(cache.keys().next().value);
  return entry.layers;
}

// Returns the tiles that reach into these depths, with `more` on each side, as [index, top].
export function tilesBetween(panel, from, to, more = 0) {
  const { top, step, tiles } = data.images[panel];
  const length = data.tileRows * step;
  const found = [];
  const last = Math.min(tiles - 1, Math.floor((to - top) / length) + more);
  for (let index = Math.max(0, Math.floor((from - top) / length) - more); index <= last; index++)
    found.push([index, top + index * length]);
  return found;
}

// Returns the bytes of the first image's tones, gaps and mask, on a grid of the caller's.
export async function layersBetween(top, step, rows, columns) {
  const stretch = data.images[0].step / step;
  const layers = {};
  for (const name of ["image", "gaps", "mask"]) {
    const context = new OffscreenCanvas(columns, rows).getContext("2d", {
      willReadFrequently: true,
    });
    context.imageSmoothingQuality = "high";
    for (const [index, from] of tilesBetween(0, top, top + rows * step)) {
      const layer = await decoded(stored(0, index)[name]);
      context.drawImage(layer, 0, (from - top) / step, columns, layer.height * stretch);
    }
    layers[name] = context.getImageData(0, 0, columns, rows).data;
  }
  return layers;
}
