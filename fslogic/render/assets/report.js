"use strict";

// Opening, searching and tracing the types of the report.

const cards = [...document.querySelectorAll("details.type")];
const picture = document.querySelector("svg.hierarchy");
const boxes = [...(picture?.querySelectorAll(".node") ?? [])];
const links = [...(picture?.querySelectorAll("path") ?? [])];

function prepare(card) {
  if (card.open) card.querySelectorAll(".explorer").forEach(startExplorer);
}

function search(text) {
  const wanted = text.trim().normalize().toLowerCase();
  const fits = cards.map((card) => card.dataset.name.normalize().toLowerCase().includes(wanted));
  cards.forEach((card, number) => {
    card.hidden = !fits[number];
    boxes[number].classList.toggle("dim", !fits[number]);
  });
  const found = fits.filter(Boolean).length;
  document.querySelector("#found").textContent = wanted ? `${found.toLocaleString("en")} of ${cards.length.toLocaleString("en")}` : "";
  const exact = cards.findIndex((card) => card.dataset.name.toLowerCase() === wanted);
  const best = exact >= 0 ? exact : fits.indexOf(true);
  if (wanted && best >= 0) {
    const { x, y } = boxes[best].getBBox();
    const frame = picture.parentElement;
    frame.scrollTo(x - frame.clientWidth / 3, y - frame.clientHeight / 3);
  }
  trace(wanted ? best : -1);
  return cards[best];
}

// Light up the links from a type to all its supertypes, and to its direct subtypes.
const upward = boxes.map(() => []);
for (const link of links) upward[link.dataset.to].push(Number(link.dataset.from));
function trace(number) {
  const line = new Set([number]);
  for (const type of line) upward[type]?.forEach((base) => line.add(base));
  for (const link of links) {
    const lit = line.has(Number(link.dataset.to)) || Number(link.dataset.from) === number;
    if (link.classList.toggle("lit", lit)) picture.insertBefore(link, boxes[0]);
  }
}

// Light up the arrows into and out of a box of lexical rules.
const feeding = document.querySelector("svg.feeding");
function point(number) {
  feeding.classList.toggle("pointed", number >= 0);
  for (const arrow of feeding.querySelectorAll(".arrow")) {
    arrow.classList.toggle("lit", [arrow.dataset.from, arrow.dataset.to].includes(String(number)));
  }
}
feeding?.querySelectorAll(".node").forEach((box, number) => {
  for (const kind of ["pointerenter", "focus"]) box.addEventListener(kind, () => point(number));
  for (const kind of ["pointerleave", "blur"]) box.addEventListener(kind, () => point(-1));
});

function reveal(id) {
  const target = document.getElementById(id);
  if (!target) return;
  if (target.closest("[hidden]")) search((field.value = ""));
  for (let part = target.closest("details"); part; part = part.parentElement.closest("details")) {
    part.open = true;
    prepare(part);
  }
  target.scrollIntoView();
}

const field = document.querySelector("#search");
field.addEventListener("input", () => search(field.value));
field.addEventListener("keydown", (event) => {
  const card = event.key === "Enter" && search(field.value);
  if (card) reveal(card.id);
});
for (const card of cards) {
  card.addEventListener("toggle", () => prepare(card));
  prepare(card);
}
boxes.forEach((box, number) => ["pointerenter", "focus"].forEach((kind) => box.addEventListener(kind, () => trace(number))));
picture?.addEventListener("pointerleave", () => trace(-1));
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (link) reveal(link.getAttribute("href").slice(1));
});
addEventListener("hashchange", () => reveal(location.hash.slice(1)));
reveal(location.hash.slice(1));
