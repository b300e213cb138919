"use strict";

const ZOOM_STEP = 1.6;
const DEEPEST_ZOOM = 200;
const DRAG_PIXELS = 4; // a shorter drag is a click

function showTips() {
  const tip = document.getElementById("tip");
  const follow = (event) => {
    const source = event.target.closest?.("[data-tip]");
    tip.hidden = !source;
    if (!source) return;
    tip.textContent = source.dataset.tip;
    const beside = (at, size, room) => Math.max(0, at + size + 24 > room ? at - size - 12 : at + 14);
    tip.style.left = tip.style.top = "0"; // measure it where nothing squeezes it
    tip.style.left = `${beside(event.clientX, tip.offsetWidth, innerWidth)}px`;
    tip.style.top = `${beside(event.clientY, tip.offsetHeight, innerHeight)}px`;
  };
  for (const type of ["pointerover", "pointermove"]) document.addEventListener(type, follow);
  document.addEventListener("scroll", () => (tip.hidden = true), true);
}

function pickRoutes(plan) {
  let picked = null;
  const pick = (route) => {
    picked = route;
    plan.classList.toggle("picking", route !== null);
    for (const part of plan.querySelectorAll("[data-route], [data-sheet]")) {
      const chosen = (part.dataset.route ?? part.dataset.sheet) === route;
      part.classList.toggle("picked", chosen);
      if (part.matches("button")) part.setAttribute("aria-pressed", chosen);
    }
    plan.querySelectorAll(".scroll > :is(button, .day).picked").forEach(reveal);
  };
  plan.addEventListener("click", (event) => {
    const route = event.target.closest("[data-route]")?.dataset.route;
    if (route) pick(route === picked ? null : route);
    else if (event.target.closest(".map")) pick(null);
    else if (event.target.closest(".print")) print();
  });
  document.addEventListener("keydown", (event) => event.key === "Escape" && pick(null));
}

/** Scroll the list alone: scrollIntoView would move the page from under the pointer. */
function reveal(entry) {
  const list = entry.parentElement;
  const [inner, outer] = [entry.getBoundingClientRect(), list.getBoundingClientRect()];
  const top = outer.top + (list.querySelector(".axis")?.offsetHeight ?? 0);
  if (inner.top < top || inner.bottom > outer.bottom) list.scrollTop += inner.top - top;
}

function zoomAndPan(panel) {
  const map = panel.querySelector(".map");
  const [, , width, height] = map.getAttribute("viewBox").split(" ").map(Number);
  let [left, top, unit] = [0, 0, 1];
  const show = () => {
    left = Math.min(Math.max(left, 0), width * (1 - unit));
    top = Math.min(Math.max(top, 0), height * (1 - unit));
    map.setAttribute("viewBox", `${left} ${top} ${width * unit} ${height * unit}`);
    map.style.setProperty("--unit", unit);
    // Small marks on a crowded map grow as there is room for them.
    if (map.matches(".crowded")) map.style.setProperty("--grow", Math.min(2.2, 1.15 / unit ** 0.4));
    map.classList.toggle("zoomed", unit < 1);
  };
  const zoom = (factor, about = { x: left + (width * unit) / 2, y: top + (height * unit) / 2 }) => {
    const next = Math.min(1, Math.max(1 / DEEPEST_ZOOM, unit / factor));
    left = about.x - ((about.x - left) * next) / unit;
    top = about.y - ((about.y - top) * next) / unit;
    unit = next;
    show();
  };
  const under = (event) =>
    new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());

  const factors = { in: ZOOM_STEP, out: 1 / ZOOM_STEP, fit: 1 / DEEPEST_ZOOM };
  for (const button of panel.querySelectorAll("[data-zoom]")) {
    button.addEventListener("click", () => zoom(factors[button.dataset.zoom]));
  }
  map.addEventListener("dblclick", (event) => zoom(ZOOM_STEP, under(event)));
  map.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // the plain wheel scrolls the page
    event.preventDefault();
    zoom(Math.min(ZOOM_STEP, Math.max(1 / ZOOM_STEP, 1.01 ** -event.deltaY)), under(event));
  }, { passive: false });

  let grip = null;
  let dragged = false;
  map.addEventListener("pointerdown", (event) => {
    grip = { point: under(event), x: event.clientX, y: event.clientY };
    dragged = false;
  });
  map.addEventListener("pointermove", (event) => {
    if (!grip || !event.buttons) return;
    dragged ||= Math.hypot(event.clientX - grip.x, event.clientY - grip.y) > DRAG_PIXELS;
    if (!dragged) return;
    const point = under(event);
    left += grip.point.x - point.x;
    top += grip.point.y - point.y;
    show();
  });
  map.addEventListener("click", (event) => dragged && event.stopPropagation());
}

showTips();
document.querySelectorAll(".plan").forEach(pickRoutes);
document.querySelectorAll(".map-panel").forEach(zoomAndPan);
