// Finding and making elements. A string always becomes a text node, never markup.

export const find = (selector, within = document) => within.querySelector(selector);

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export const numeral = (n) => n.toLocaleString("en-GB");

export const counted = (n, noun) => `${numeral(n)} ${noun}${n === 1 ? "" : "s"}`;
