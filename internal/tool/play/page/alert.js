// The banner for trouble with the page itself, such as a server that has gone.

import { find } from "./dom.js";

// Wraps an action, so that its failure is shown until an action next succeeds.
export const reporting = (action) => async (...args) => {
  const banner = find("#alert");
  try {
    await action(...args);
    banner.hidden = true;
  } catch (error) {
    if (error.name === "AbortError") return;
    banner.textContent = error.message;
    banner.hidden = false;
  }
};
