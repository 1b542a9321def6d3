// Children that are strings stay text, so a user's labels are never read as markup.
export function element(tag, attributes = {}, ...children) {
  const made = ["svg", "path"].includes(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

// Text that has not changed is left alone, which spares the browser a new layout.
export function write(target, text) {
  if (target.textContent !== text) target.textContent = text;
}
