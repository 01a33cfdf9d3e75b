// Files that are dropped on the page, or chosen with its button.

import { reporting } from "./alert.js";
import { encodeBytes } from "./api.js";
import { find } from "./dom.js";

const largest = 512 * 1024; // as the server has it

export function acceptFiles(onFile) {
  const accept = reporting(async (file) => {
    if (!file) return;
    if (file.size > largest) throw new Error(`${file.name} is larger than the ${largest / 1024} KiB that this page takes.`);
    await onFile({ name: file.name, file: encodeBytes(new Uint8Array(await file.arrayBuffer())) });
  });

  const chooser = find("#file");
  find("#open").addEventListener("click", () => chooser.click());
  chooser.addEventListener("change", () => {
    accept(chooser.files[0]);
    chooser.value = ""; // so that the same file can be chosen again
  });

  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") accept(event.dataTransfer.files[0]);
    });
  }
}
