"use strict";

// The explorer of one type. It only adds and multiplies along the counting graph that the page holds:
//   variables  [{path, values: [{label, where, weight}]}]; the path "" is the type, and null is not to be picked
//   nodes      [[variable, [[values, children], ...]], ...], children before parents
//   root       the nodes whose counts multiply to the total
// Each structure meets each variable exactly once.

// The number of structures that agree with the picks, and for each value the number if it were picked instead.
function tally(graph, picks) {
  const weights = graph.variables.map((variable) => variable.values.map((value) => BigInt(value.weight)));
  const allowed = (variable, values) =>
    values.reduce((sum, value) => (picks.get(variable) ?? value) === value ? sum + weights[variable][value] : sum, 0n);
  const below = [];
  const product = (nodes) => nodes.reduce((result, node) => result * below[node], 1n);
  for (const [variable, branches] of graph.nodes) {
    below.push(branches.reduce((sum, [values, children]) => sum + allowed(variable, values) * product(children), 0n));
  }

  // around[node] counts the ways to choose all that is not below the node.
  const around = below.map(() => 0n);
  function spread(nodes, ways) {
    const before = [ways];
    nodes.forEach((node, at) => before.push(before[at] * below[node]));
    for (let at = nodes.length - 1, after = 1n; at >= 0; at--) {
      around[nodes[at]] += before[at] * after;
      after *= below[nodes[at]];
    }
  }
  const counts = weights.map((values) => values.map(() => 0n));
  spread(graph.root, 1n);
  for (let node = below.length - 1; node >= 0; node--) {
    if (around[node] === 0n) continue;
    const [variable, branches] = graph.nodes[node];
    for (const [values, children] of branches) {
      const ways = around[node] * product(children);
      for (const value of values) counts[variable][value] += ways * weights[variable][value];
      spread(children, around[node] * allowed(variable, values));
    }
  }
  return { total: product(graph.root), counts };
}

function element(name, className, text, parent) {
  const made = parent.appendChild(document.createElement(name));
  made.className = className;
  made.textContent = text;
  return made;
}

function briefly(count) {
  const digits = count.toString();
  return digits.length > 9 ? `${digits[0]}.${digits.slice(1, 3)}e${digits.length - 1}` : count.toLocaleString("en");
}

function shellWord(text) {
  return /^[\w./:@+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

function startExplorer(box) {
  if (box.querySelector(".choices")) return;
  const { graph, command } = JSON.parse(box.querySelector("script").textContent);
  const picks = new Map();
  const head = element("p", "remaining", "", box);
  const left = element("output", "", "", head);
  const outOf = element("span", "faint", "", head);
  const reset = element("button", "reset", "Start again", head);
  const choices = element("div", "choices", "", box);
  const line = element("code", "", "", element("p", "command faint", "", box));
  const start = tally(graph, picks);

  const buttons = [];
  graph.variables.forEach(({ path, values }, variable) => {
    if (path === null) return;
    // That an obligatory feature is not absent, or that a type is itself, goes without saying.
    const offered = (value) => start.counts[variable][value] > 0n || values[value].label !== "(absent)";
    if (path === "" && values.filter((_, value) => offered(value)).length === 1) return;
    const name = element("bdi", path ? "attribute" : "gloss", "", choices);
    for (const step of (path || "type").split(/(?<=\/)/)) element("span", "word", step, name);
    const row = element("div", "values", "", choices);
    row.role = "group";
    row.ariaLabel = path || "type";
    values.forEach(({ label, where }, value) => {
      if (!offered(value)) return;
      const button = element("button", "value", "", row);
      button.dataset.where = where;
      element("bdi", "word", label === "-" ? "−" : label, button);
      buttons.push({ button, number: element("small", "", "", button), variable, value });
      button.addEventListener("click", () => {
        if (picks.get(variable) === value) picks.delete(variable);
        else picks.set(variable, value);
        update();
      });
    });
  });
  reset.addEventListener("click", () => {
    picks.clear();
    update();
  });

  function update() {
    const { total, counts } = picks.size ? tally(graph, picks) : start;
    left.textContent = total.toLocaleString("en");
    outOf.textContent = picks.size
      ? ` of ${start.total.toLocaleString("en")} left`
      : ` structure${total === 1n ? "" : "s"}. Pick values to narrow them down.`;
    reset.hidden = !picks.size;
    for (const { button, number, variable, value } of buttons) {
      const count = counts[variable][value];
      number.textContent = briefly(count);
      button.disabled = count === 0n;
      button.ariaPressed = picks.get(variable) === value;
      button.classList.toggle("forced", !picks.has(variable) && count > 0n && count === total);
      button.title = count ? `${count.toLocaleString("en")} with this value` : "No valid structure is left with this value";
    }
    const where = [...picks].flatMap(([variable, value]) => ["--where", graph.variables[variable].values[value].where]);
    line.replaceChildren();
    [...command, ...where].forEach((word, at) => {
      if (at) line.append(" ");
      element("span", "word", shellWord(word), line);
    });
  }
  update();
}
