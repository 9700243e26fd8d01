// The picks as a CSV file, in dipwise's own layout.

import { data, holeAt } from "data.js";
import { markSaved, state } from "edits.js";

function quoted(cell) {
  return /[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}

// `cells` are as Python wrote them, so text that a spreadsheet would run is marked already.
function row(cells, changes) {
  return data.columns.map((name, place) => {
    const value = name in changes ? changes[name] : (cells?.[place] ?? "");
    if (typeof value !== "number") return value;
    return Number.isNaN(value) ? "" : String(Number(value.toFixed(data.decimals[name])));
  });
}

function pickRow(pick) {
  const changes = {
    kind: pick.kind,
    type: pick.type,
    review: pick.review,
    format_version: data.formatVersion,
  };
  if (pick.isMoved) {
    // The errors and the test of the old fit say nothing of a plane that was drawn anew.
    Object.assign(
      changes,
      Object.fromEntries(data.fitted.map((name) => [name, ""])),
      holeAt(pick.depth),
      {
        depth_m: pick.depth,
        dip_deg: pick.trueDip,
        dip_azimuth_deg: pick.trueAzimuth,
        apparent_dip_deg: pick.dip,
        apparent_azimuth_deg: pick.azimuth,
        confidence: pick.confidence,
      },
    );
  }
  return row(data.picks[pick.id], changes);
}

export function csvText() {
  const version = { format_version: data.formatVersion };
  const rows = [
    ...[...state.picks.values()].map(pickRow),
    ...data.carried.map((cells) => row(cells, version)),
    ...state.reviewed.map(([top, bottom]) =>
      row(null, { depth_m: top, review: "interval", reviewed_to_m: bottom, ...version }),
    ),
  ].sort((a, b) => a[0] - b[0]);
  return [data.columns, ...rows].map((cells) => `${cells.map(quoted).join(",")}\n`).join("");
}

export function save() {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([csvText()], { type: "text/csv" }));
  link.download = data.saveAs;
  link.click();
  markSaved();
}
