// The list of classes, which shows their colours and keys, and hides them.

import { classes } from "classes.js";
import { element, refresh, screen } from "screen.js";

for (const entry of classes) {
  const [label, box, dot, name, key] = ["label", "input", "i", "span", "kbd"].map((tag) =>
    document.createElement(tag),
  );
  Object.assign(box, { type: "checkbox", checked: true, name: entry.name });
  box.addEventListener("input", () => {
    screen.hiddenClasses[box.checked ? "delete" : "add"](entry);
    refresh();
  });
  dot.style.background = entry.colour;
  name.textContent = label.title = entry.name;
  key.textContent = entry.key.toUpperCase();
  label.append(box, dot, name, entry.key && key);
  element("classes").append(label);
}
