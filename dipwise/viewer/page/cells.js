// The cells of a table of picks, and what they mean.

import { data } from "data.js";

const FORMULA = /^'*[=+\-@\t\r]/;

// A spreadsheet would run such text, so in a cell it has a quote before it.
export function asCell(text) {
  return FORMULA.test(text) ? `'${text}` : text;
}

export function asText(cell = "") {
  return cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell;
}

export function named(row, columns = data.columns) {
  return Object.fromEntries(columns.map((name, place) => [name, row[place]]));
}

// Returns the cells that a pick came with: none, if it was drawn.
export function cellsOf(pick) {
  return data.picks[pick.id] ? named(data.picks[pick.id]) : (pick.cells ?? {});
}

// `cell` gives the text under a column's name.
export function pickFrom(cell, id) {
  const number = (name) => Number.parseFloat(cell(name));
  return {
    id,
    depth: number("depth_m"),
    dip: number("apparent_dip_deg"),
    azimuth: number("apparent_azimuth_deg"),
    diameter: number("diameter_m"),
    trueDip: number("dip_deg"),
    trueAzimuth: number("dip_azimuth_deg"),
    confidence: number("confidence"),
    aperture: number("aperture_mm"),
    arcs: cell("visible_azimuths_deg") ?? "",
    kind: cell("kind") ?? "",
    type: asText(cell("type")),
    notes: asText(cell("notes")),
    review: cell("review") ?? "",
    addedAs: cell("added_as") || (cell("review") === "added" ? "drawn" : ""),
    isMoved: false,
  };
}

const places = new Map(data.columns.map((name, place) => [name, place]));
export const originals = data.picks.map((row, id) => pickFrom((name) => row[places.get(name)], id));

export function hasOwnAperture(pick) {
  return !Object.is(pick.aperture, Number.parseFloat(cellsOf(pick).aperture_mm));
}
