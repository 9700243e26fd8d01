// The picks as a CSV file, in dipwise's own layout.

import { coverageOf } from "arcs.js";
import { asCell, cellsOf, hasOwnAperture, named } from "cells.js";
import { data, holeAt } from "data.js";
import { markSaved, state } from "edits.js";

const OF_THE_FIT = /_se_|^(chi_square|degrees_of_freedom|p_value)$/;
const STALE = Object.keys(data.decimals).filter((name) => OF_THE_FIT.test(name));

function written(value, name) {
  if (typeof value === "number")
    return Number.isNaN(value) ? "" : String(Number(value.toFixed(data.decimals[name])));
  return /[",\r\n]/.test(value) ? `"${value.replaceAll('"', '""')}"` : value;
}

// Only what was edited is written anew.
function rowOf(pick) {
  const row = {
    ...cellsOf(pick),
    kind: pick.kind,
    type: asCell(pick.type),
    notes: asCell(pick.notes),
    review: pick.review,
    added_as: pick.addedAs,
  };
  if (!data.picks[pick.id]) row.confidence = pick.confidence;
  if (hasOwnAperture(pick))
    Object.assign(row, { aperture_mm: pick.aperture, aperture_flag: "", axial_aperture_mm: "" });
  if (pick.arcs !== (row.visible_azimuths_deg ?? ""))
    Object.assign(row, { visible_azimuths_deg: pick.arcs, coverage: coverageOf(pick.arcs) });
  if (!pick.isMoved) return row;
  // The errors and the test of the old fit say nothing of a plane that was moved.
  for (const name of STALE) row[name] = "";
  // A reader would work out another aperture from the old width along the hole and the new dip.
  if (pick.dip !== Number.parseFloat(row.apparent_dip_deg)) row.axial_aperture_mm = "";
  return {
    ...row,
    ...holeAt(pick.depth),
    depth_m: pick.depth,
    dip_deg: pick.trueDip,
    dip_azimuth_deg: pick.trueAzimuth,
    apparent_dip_deg: pick.dip,
    apparent_azimuth_deg: pick.azimuth,
  };
}

export function csvText() {
  const rows = [
    ...[...state.picks.values()].map(rowOf),
    ...data.carried.map((cells) => named(cells)),
    ...state.reviewed.map(([top, bottom]) => ({
      depth_m: top,
      review: "interval",
      reviewed_to_m: bottom,
    })),
  ].sort((a, b) => a.depth_m - b.depth_m);
  for (const row of rows) row.format_version = data.formatVersion;
  // A browser saves one file at a time, so this one carries its provenance within it.
  if (rows.length) rows[0].dipwise_provenance = data.provenance;
  const used = ["type", "notes", "added_as"].filter((name) => rows.some((row) => row[name]));
  const last = ["review", "reviewed_to_m", "format_version", "dipwise_provenance"];
  const columns = [...new Set([...data.columns, ...used])].filter((name) => !last.includes(name));
  columns.push(...last);
  return [named(columns, columns), ...rows]
    .map((row) => `${columns.map((name) => written(row[name] ?? "", name)).join(",")}\n`)
    .join("");
}

export function save() {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([csvText()], { type: "text/csv" }));
  link.download = data.saveAs;
  link.click();
  markSaved();
}
