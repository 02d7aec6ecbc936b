// The filter, the tables that sort, and the values under the pointer. The pages are whole without it.
"use strict";

// How near to a point of the data, in pixels, the pointer must come.
const REACH = 40;

function filter(input) {
  const words = input.value.toLowerCase().split(/\s+/);
  for (const item of document.querySelectorAll(".card, .claim")) {
    const text = (item.textContent + " " + item.closest("section").dataset.study).toLowerCase();
    item.hidden = !words.every(word => text.includes(word));
  }
  for (const section of document.querySelectorAll("section[data-study]")) {
    section.hidden = !section.querySelector(".card:not([hidden]), .claim:not([hidden]), .failure");
  }
}

function compare(a, b, isNumeric) {
  if (!isNumeric) return a.localeCompare(b, undefined, { numeric: true });
  const [x, y] = [a, b].map(text => parseFloat(text.replace("inf", "Infinity")));
  return (x > y) - (x < y);
}

function sort(heading) {
  const rising = heading.getAttribute("aria-sort") !== "ascending";
  for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", rising ? "ascending" : "descending");
  const body = heading.closest("table").tBodies[0];
  const isNumeric = heading.classList.contains("number");
  const cell = row => row.cells[heading.cellIndex].textContent.trim();
  // Empty cells go last either way.
  const order = (a, b) => (a === "") - (b === "") || (rising ? 1 : -1) * compare(a, b, isNumeric);
  body.append(...[...body.rows].sort((a, b) => order(cell(a), cell(b))));
}

function watch(picture) {
  const spots = JSON.parse(picture.dataset.spots);
  const [ring, reading] = ["ring", "reading"].map(className =>
    picture.appendChild(Object.assign(document.createElement("div"), { className, hidden: true })));
  const show = event => {
    const box = picture.getBoundingClientRect();
    let nearest = null, least = REACH;
    for (const spot of spots) {
      const distance = Math.hypot(box.left + spot[0] * box.width - event.clientX, box.top + spot[1] * box.height - event.clientY);
      if (distance < least) [nearest, least] = [spot, distance];
    }
    ring.hidden = reading.hidden = !nearest;
    if (!nearest) return;
    const [x, y, values] = nearest;
    reading.textContent = values;
    for (const part of [ring, reading]) Object.assign(part.style, { left: 100 * x + "%", top: 100 * y + "%" });
    reading.style.transform = `translate(${-100 * x}%, ${y > 0.25 ? "calc(-100% - 12px)" : "12px"})`;
  };
  picture.addEventListener("pointermove", show);
  picture.addEventListener("pointerdown", show);
  picture.addEventListener("mouseleave", () => { ring.hidden = reading.hidden = true; });
}

for (const input of document.querySelectorAll("input[type=search]")) {
  input.addEventListener("input", () => filter(input));
  filter(input);
}
for (const heading of document.querySelectorAll("table.sorts th")) {
  const button = document.createElement("button");
  button.append(...heading.childNodes);
  heading.append(button);
  heading.addEventListener("click", () => sort(heading));
}
document.querySelectorAll("[data-spots]").forEach(watch);
