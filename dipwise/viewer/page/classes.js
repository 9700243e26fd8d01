// The dictionary of classes, and after it the other types and kinds that the picks have.

import { data } from "data.js";

export const classes = data.classes;
const byName = new Map(classes.map((entry) => [entry.name.toLowerCase(), entry]));

export function classNamed(name) {
  return byName.get(name.toLowerCase());
}

// Edits that were kept under another dictionary can hold a type that this one lacks.
export function classOf(pick) {
  return classNamed(pick.type) ?? classNamed(pick.kind || "unclassed");
}

// A kind alone is no type, unless the dictionary has a class of that name.
export function withClass(pick, entry) {
  const type = entry.isBareKind ? "" : entry.name;
  return {
    ...pick,
    type,
    kind: entry.kind || (entry.isListed || entry.isBareKind ? "" : pick.kind),
  };
}
