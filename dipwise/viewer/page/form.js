// The fields in which the selected picks are read and typed.

import { classify, edit } from "actions.js";
import { typedArcs } from "arcs.js";
import { cellsOf, hasOwnAperture } from "cells.js";
import { classes, classOf } from "classes.js";
import { data, holeAt, unit } from "data.js";
import { placed, state, upheld } from "edits.js";
import { apparentDip } from "geometry.js";
import { element, hint, onSelect, screen } from "screen.js";
import { view } from "track.js";

const rounded = (value) => (Number.isNaN(value) ? "" : value.toFixed(1));

const DECIMAL = /^[+-]?(\d+[.,]?\d*|[.,]\d+)$/;
const THOUSANDS = /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/;

// Returns the numbers between the limits that the text can mean: 1,200 is 1.2 or 1200.
function readingsOf(text, low, high) {
  return [
    DECIMAL.test(text.trim()) ? text.replace(",", ".") : Number.NaN,
    THOUSANDS.test(text.trim()) ? text.replaceAll(",", "") : Number.NaN,
  ]
    .map(Number)
    .filter((value) => value >= low && value <= high);
}

// Returns undefined for text that is no number between the limits, and null if it could be two.
function typedNumber(text, low, high) {
  const readings = readingsOf(text, low, high);
  return readings.length > 1 ? null : readings[0];
}

function withTrue(pick, change) {
  const { trueDip, trueAzimuth } = { ...pick, ...change };
  const [dip, azimuth] = apparentDip(trueDip, trueAzimuth, holeAt(pick.depth));
  return Number.isNaN(dip) ? pick : placed(pick, { dip, azimuth });
}

function angle(name, limit, set) {
  return {
    show: (pick) => rounded(pick[name]),
    read: (text) => typedNumber(text, 0, limit),
    rule: () => `Type a number of degrees from 0 to ${limit}.`,
    set: (pick, value) => set(pick, { [name]: value }),
    isOpen: (picks) => picks.every((pick) => !Number.isNaN(pick[name])),
  };
}

// A steep plane can cross the axis beyond the image.
const depthLimits = () => {
  const reach = 30 * holeAt(data.top).diameter_m;
  return [(data.top - reach) / unit.size, (data.bottom + reach) / unit.size];
};

const FIELDS = {
  depth: {
    show: (pick) => unit.format(pick.depth),
    read: (text) => typedNumber(text, ...depthLimits()),
    rule: () =>
      `Type a depth on the log, from ${unit.format(data.top, 2)} to ` +
      `${unit.format(data.bottom, 2)} ${unit.name}.`,
    set: (pick, depth) => placed(pick, { depth: depth * unit.size }),
    isOpen: (picks) => picks.length === 1,
  },
  "true-dip": angle("trueDip", 90, withTrue),
  "true-azimuth": angle("trueAzimuth", 360, withTrue),
  dip: angle("dip", 90, placed),
  azimuth: angle("azimuth", 360, placed),
  aperture: {
    show: (pick) => (Number.isNaN(pick.aperture) ? "" : String(pick.aperture)),
    read: (text) => (text.trim() ? typedNumber(text, 0, 1e6) : Number.NaN),
    rule: () => "Type the aperture as a number of millimetres, or leave it empty.",
    set: (pick, typed) =>
      upheld({ ...pick, aperture: Number(typed.toFixed(data.decimals.aperture_mm)) }),
  },
  arcs: {
    show: (pick) => pick.arcs.replaceAll(".0", ""),
    read: (text) => typedArcs(text) ?? undefined,
    rule: () => "Type azimuths clockwise, as in 20-135 300-10, or nothing for a whole trace.",
    set: (pick, arcs) => upheld({ ...pick, arcs }),
  },
  notes: {
    show: (pick) => pick.notes,
    read: (text) => text.trim(),
    // A comment may well be a doubt, so it judges nothing.
    set: (pick, notes) => ({ ...pick, notes }),
  },
};

function describe(picks) {
  if (picks.length > 1) return `${picks.length} picks are selected.`;
  const [pick] = picks;
  if (!pick && !state.picks.size) return "There are no picks yet. Click a trace to add one.";
  if (!pick) return "Click a sinusoid, a tadpole, or a trace that was missed.";
  const isBound = !hasOwnAperture(pick) && cellsOf(pick).aperture_flag === "below-resolution";
  const facts = [
    pick.addedAs || (pick.confidence >= 0 && `confidence ${pick.confidence.toFixed(2)}`),
    screen.task?.draft ? "not added yet" : pick.review || "not judged yet",
    isBound && "the aperture is an upper bound",
  ];
  const name =
    pick.type && pick.kind && pick.type !== pick.kind
      ? `${pick.type} (${pick.kind})`
      : pick.type || pick.kind;
  return (
    `${name || "pick of no kind"} at ${unit.format(pick.depth)} ${unit.name}: ` +
    facts.filter(Boolean).join(", ")
  );
}

function showForm() {
  const picks = screen.task?.draft ? [screen.task.draft] : screen.selection;
  const shared = (show) => (new Set(picks.map(show)).size === 1 ? show(picks[0]) : undefined);
  element("selected").textContent = element("selected").title = describe(picks);
  for (const [id, { show, isOpen }] of Object.entries(FIELDS)) {
    element(id).value = shared(show) ?? "";
    element(id).placeholder = picks.length && shared(show) === undefined ? "several" : "";
    element(id).disabled = !picks.length || isOpen?.(picks) === false;
  }
  element("class").selectedIndex = classes.indexOf(shared(classOf));
  for (const id of ["accept", "reject", "kind", "class"]) element(id).disabled = !picks.length;
  element("arc").disabled = !screen.selected;
  element("next").disabled = !(screen.task?.offers?.length > 1);
}

for (const [id, { read, rule, set }] of Object.entries(FIELDS))
  element(id).addEventListener("change", ({ target }) => {
    const value = read(target.value);
    if (value === undefined || value === null) {
      const either = [".", ""].map((mark) => Number(target.value.replace(",", mark)));
      showForm();
      hint(value === null ? `Type ${either.join(" or ")}: that comma could mean either.` : rule());
      return;
    }
    edit((pick) => set(pick, value));
    const depth = screen.selected?.depth;
    if (id === "depth" && (depth < view.top || depth > view.bottom)) view.centreOn(depth);
  });

for (const { name, key } of classes)
  element("class").add(new Option(key ? `${name} [${key}]` : name));
element("class").addEventListener("change", ({ target }) =>
  classify(classes[target.selectedIndex]),
);
onSelect(showForm);

export function leaveField(isKept) {
  if (!isKept) showForm();
  document.activeElement?.blur();
}
