// Long lists of rows, of which only those in view are in the document.

export const rowHeight = 20;
const spare = 12; // rows drawn beyond each edge

export class Rows {
  #scroller;
  #layer;
  #draw;
  count = 0;

  // draw(index) makes the element for a row.
  constructor(scroller, layer, draw) {
    [this.#scroller, this.#layer, this.#draw] = [scroller, layer, draw];
    scroller.addEventListener("scroll", () => this.redraw());
    new ResizeObserver(() => this.redraw()).observe(scroller);
  }

  get inView() {
    return Math.floor(this.#scroller.clientHeight / rowHeight);
  }

  redraw() {
    const top = Math.floor(this.#scroller.scrollTop / rowHeight);
    const drawn = [];
    for (let index = Math.max(top - spare, 0); index < Math.min(top + this.inView + spare, this.count); index++) {
      const row = this.#draw(index);
      row.classList.add("row");
      row.style.top = `${index * rowHeight}px`;
      drawn.push(row);
    }
    this.#layer.replaceChildren(...drawn);
  }

  isVisible(index) {
    const offset = index * rowHeight - this.#scroller.scrollTop;
    return offset >= 0 && offset + rowHeight <= this.#scroller.clientHeight;
  }

  // Scrolls to some rows, unless they are all in view. The first matters most.
  reveal(first, last = first) {
    if (first < 0 || (this.isVisible(first) && this.isVisible(last))) return;
    const above = Math.max(Math.floor((this.inView - (last - first)) / 3), 1);
    this.#scroller.scrollTop = (first - above) * rowHeight;
  }
}
