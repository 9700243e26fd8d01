// What is shown: the filters, the selection, and the work in hand.

import { data } from "data.js";
import { onChange, state } from "edits.js";
import { drawOverview, drawRose, drawStereonet, renewOverview } from "summaries.js";
import { drawTrack, view } from "track.js";

export const element = (id) => document.getElementById(id);

export const screen = {
  shown: [], // by depth
  selectedId: null,
  draft: null, // a pick that is being dragged or added
  points: null, // those clicked so far, while a pick is being added
  marking: null,
  get selected() {
    return state.picks.get(this.selectedId);
  },
};

let isDue = false;

export function redraw() {
  if (isDue) return;
  isDue = true;
  requestAnimationFrame(() => {
    isDue = false;
    const style = {
      contrast: element("contrast").value,
      isGrey: element("grey").checked,
      hasMask: element("mask").checked,
      hasCurves: element("curves").checked,
    };
    const { shown, points, marking } = screen;
    drawTrack(
      { picks: shown, selected: screen.draft ?? screen.selected, points, marking, style },
      redraw,
    );
    drawOverview(view.top, view.bottom);
    if (element("follow").checked) summarise();
  });
}

function summarise() {
  const [top, bottom] = element("follow").checked ? [view.top, view.bottom] : [-Infinity, Infinity];
  const kept = screen.shown.filter(
    (pick) => pick.review !== "rejected" && pick.depth >= top && pick.depth <= bottom,
  );
  drawStereonet(kept, screen.selected);
  drawRose(kept);
  const judged = kept.filter((pick) => pick.review).length;
  element("count").textContent =
    `${kept.length} picks, ${judged} judged${data.hasTrueDips ? "" : "; apparent dips"}`;
}

function plane(dip, azimuth) {
  return Number.isNaN(dip) ? "not known" : `${dip.toFixed(1)}° towards ${azimuth.toFixed(0)}°`;
}

function describe(pick) {
  if (!pick) return state.picks.size ? "Click a sinusoid or a tadpole." : "There are no picks yet.";
  const aperture = pick.isMoved ? "" : data.picks[pick.id][data.columns.indexOf("aperture_mm")];
  const facts = [
    Number.isNaN(pick.confidence) ? "" : `confidence ${pick.confidence.toFixed(2)}`,
    aperture && `aperture ${aperture} mm`,
    pick.review || "not judged yet",
  ];
  return [
    `${pick.type || pick.kind || "pick of no kind"} at ${pick.depth.toFixed(3)} m`,
    `true ${plane(pick.trueDip, pick.trueAzimuth)}; apparent ${plane(pick.dip, pick.azimuth)}`,
    facts.filter(Boolean).join(", "),
  ].join("\n");
}

export function hint(text) {
  element("hint").textContent = text;
}

export function select(pick) {
  screen.selectedId = pick?.id ?? null;
  element("selected").textContent = describe(pick);
  for (const id of ["accept", "reject", "kind"]) element(id).disabled = !pick;
  summarise();
  redraw();
}

export function refresh() {
  const [least, from, to] = ["confidence", "from", "to"].map((id) => element(id).valueAsNumber);
  const wanted = Object.fromEntries(
    ["fracture", "bedding", "other", "rejected"].map((name) => [
      name,
      element(`show-${name}`).checked,
    ]),
  );
  // An empty field, or a pick without a confidence, gives NaN, which fails each comparison.
  const isHidden = (pick) => pick.confidence < least || pick.depth < from || pick.depth > to;
  screen.shown = [...state.picks.values()]
    .filter(
      (pick) =>
        wanted[pick.kind || "other"] &&
        (wanted.rejected || pick.review !== "rejected") &&
        !isHidden(pick),
    )
    .sort((a, b) => a.depth - b.depth);
  element("confidence-value").textContent = least.toFixed(2);
  element("undo").disabled = state.history.length === 0;
  element("unsaved").textContent = state.isSaved ? "" : "Unsaved";
  if (!state.isSaved && !state.isStored)
    hint("This browser cannot keep edits: save before closing.");
  renewOverview(screen.shown);
  select(screen.shown.includes(screen.selected) ? screen.selected : undefined);
}

onChange(refresh);
