"use strict";

// Finding, opening and tracing the types of the report. Links and folds work without this.

document.body.classList.add("scripted");
const cards = [...document.querySelectorAll("details.type")];
const picture = document.querySelector("svg.hierarchy");
const boxes = [...(picture?.querySelectorAll(".node") ?? [])];
const links = [...(picture?.querySelectorAll("path") ?? [])];
const index = document.querySelector(".index");
let current = -1;

function prepare(card) {
  if (card.open && (!index || card.matches(".chosen"))) card.querySelectorAll(".explorer").forEach(startExplorer);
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

function centre() {
  const fold = picture?.closest("details");
  if (current < 0 || !fold?.open) return;
  const { x, y } = boxes[current].getBBox();
  const frame = picture.parentElement;
  frame.scrollTo(x - frame.clientWidth / 3, y - frame.clientHeight / 3);
}

// Make a type the current one: in the picture, and in a large system also among the cards and in the index.
function choose(card) {
  boxes[current]?.classList.remove("current");
  current = cards.indexOf(card);
  boxes[current]?.classList.add("current");
  trace(current);
  centre();
  if (!index) return;
  document.querySelector(".chosen").classList.remove("chosen");
  card.classList.add("chosen");
  prepare(card);
  index.querySelector("[aria-current]")?.removeAttribute("aria-current");
  const entry = index.querySelector(`[href="#${card.id}"]`);
  entry.ariaCurrent = "true";
  makeStop(entry);
  const down = entry.offsetTop - index.scrollTop;
  if (down < 0 || down > index.clientHeight - entry.offsetHeight) index.scrollTop = entry.offsetTop - index.clientHeight / 3;
}

// The index is one stop for the Tab key, and the arrow keys move within it.
function makeStop(entry) {
  index.querySelector("[tabindex='0']")?.setAttribute("tabindex", -1);
  entry.tabIndex = 0;
}

function walk(list, event, before) {
  const { target } = event;
  const next = {
    ArrowDown: target.nextElementSibling ?? target,
    ArrowUp: target.previousElementSibling ?? before ?? target,
    Home: list.firstElementChild,
    End: list.lastElementChild,
  }[event.key];
  if (!next || target === list) return;
  event.preventDefault();
  next.focus();
}

function reveal(id) {
  const target = document.getElementById(id);
  if (!target) return;
  for (let part = target.closest("details"); part; part = part.parentElement.closest("details")) part.open = true;
  const card = target.closest("details.type");
  if (card) choose(card);
  target.scrollIntoView();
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

// The search lists the names that hold the text: the same first, then those that begin with it, and the shorter.
const MOST_MATCHES = 100;
const [finder, field, results, matches] = ["finder", "search", "results", "matches"].map((id) => document.getElementById(id));
const folded = (text) => text.normalize().toLowerCase();
const named = [...document.querySelectorAll("details.type, tr.instance")].map((part) => {
  const name = part.querySelector(".name").textContent;
  return { part, name, key: folded(name) };
});

function search() {
  const typed = field.value.trim();
  const wanted = folded(typed);
  const rank = ({ name, key }) => (name === typed ? 0 : key.startsWith(wanted) ? 1 : 2);
  const found = wanted ? named.filter(({ key }) => key.includes(wanted)) : [];
  found.sort((one, other) => rank(one) - rank(other) || one.key.length - other.key.length);
  results.hidden = !wanted;
  const more = found.length > MOST_MATCHES ? `; these are the first ${MOST_MATCHES}` : "";
  document.querySelector("#found").textContent = `${found.length.toLocaleString("en")} of ${named.length.toLocaleString("en")} names${more}`;
  matches.replaceChildren();
  for (const { part, name } of found.slice(0, MOST_MATCHES)) {
    const link = element("a", "", "", matches);
    link.href = `#${part.id}`;
    element("bdi", "", name, link);
    const badge = part.querySelector(".badge");
    if (!badge.matches(".consistent, .valid")) link.append(badge.cloneNode(true));
    else if (part.matches(".instance")) element("small", "faint", "instance", link);
  }
}

finder.hidden = false;
for (const kind of ["input", "focus"]) field.addEventListener(kind, search);
field.addEventListener("keydown", (event) => {
  const best = !results.hidden && matches.firstElementChild;
  if (!best || !["Enter", "ArrowDown"].includes(event.key)) return;
  event.preventDefault();
  if (event.key === "Enter") best.click();
  else best.focus();
});
matches.addEventListener("keydown", (event) => walk(matches, event, field));
// Some browsers give a link no focus when it is clicked, and the list would close before the click ends.
results.addEventListener("mousedown", (event) => event.preventDefault());
finder.addEventListener("focusout", (event) => (results.hidden ||= !finder.contains(event.relatedTarget)));
document.addEventListener("keydown", (event) => {
  const wantsField = event.key === "Escape" ? finder.contains(event.target) : event.key === "/" && event.target !== field;
  if (!wantsField || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  field.focus();
  field.select();
  if (event.key === "Escape") results.hidden = true;
});

for (const card of cards) {
  card.addEventListener("toggle", () => prepare(card));
  prepare(card);
}
if (index) {
  for (const entry of index.children) entry.tabIndex = -1;
  index.addEventListener("keydown", (event) => walk(index, event));
  index.addEventListener("focusin", (event) => event.target !== index && makeStop(event.target));
  choose(document.querySelector(".chosen"));
}
boxes.forEach((box, number) => ["pointerenter", "focus"].forEach((kind) => box.addEventListener(kind, () => trace(number))));
picture?.addEventListener("pointerleave", () => trace(current));
picture?.closest("details").addEventListener("toggle", centre);
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (!link) return;
  results.hidden = true;
  reveal(link.getAttribute("href").slice(1));
});
addEventListener("hashchange", () => reveal(location.hash.slice(1)));
reveal(location.hash.slice(1));
