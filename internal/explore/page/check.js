"use strict";

const byId = id => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
for (const list of ["trees", "steps", "rules", "typings", "types"]) data[list] ??= [];

// Children that are strings become text, so nothing from the scheme is ever read as HTML.
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter(child => child));
  return made;
}

function button(className, text, onClick) {
  const made = element("button", className, text);
  made.type = "button";
  made.addEventListener("click", event => {
    event.preventDefault(); // inside a summary, a click would also fold it
    onClick();
  });
  return made;
}

// fold returns a details element whose content is made when it is first opened.
function fold(summary, makeContent, open) {
  const details = element("details", "", summary);
  let made = false;
  const fill = () => {
    if (details.open && !made) {
      made = true;
      details.append(makeContent());
    }
  };
  details.open = open;
  details.addEventListener("toggle", fill);
  fill();
  return details;
}

const plural = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

// The source.

function showLine(number) {
  const line = byId("L" + number), pane = byId("source");
  pane.querySelector(".current")?.classList.remove("current");
  if (!line) return;
  line.classList.add("current");
  const top = line.offsetTop - pane.scrollTop;
  if (top < 0 || top + line.offsetHeight > pane.clientHeight) pane.scrollTop = line.offsetTop - pane.clientHeight / 3;
}

function lineLink(number) {
  if (!number) return null;
  const link = element(byId("L" + number) ? "a" : "span", "where", "line " + number);
  if (link.tagName === "A") link.href = "#L" + number;
  return link;
}

document.addEventListener("click", event => {
  const link = event.target.closest('a[href^="#L"]');
  if (!link) return;
  event.preventDefault();
  showLine(link.hash.slice(2));
  byId("source").scrollIntoView({block: "nearest"});
});

// Types. A short name is a button that shows its definition.

function typeText(text) {
  const parts = text.split(/(τ\d+)/).map((part, i) => i % 2 ? button("name", part, () => define(part)) : part);
  return element("span", "type", ...parts);
}

function define(name) {
  const dialog = byId("types"), list = byId("definitions");
  if (!dialog.open) {
    list.replaceChildren();
    dialog.showModal();
  }
  let term = [...list.querySelectorAll("dt")].find(dt => dt.textContent === name);
  if (!term) {
    term = element("dt", "", name);
    const definition = data.types[name.slice(1) - 1];
    list.append(term, element("dd", "", definition ? typeText(definition) : "There was no room for this type on the page."));
  }
  term.scrollIntoView({block: "nearest"});
}

// The derivation.

// A tree starts with about this many steps unfolded, and this deep at most.
const firstSteps = 100, firstBeside = 6, firstDepth = 30;
const addsNothing = step => step.value === "0" && !step.way;

function stepRow(tag, step, role, isRoot) {
  const row = element(tag, "step " + (step.way ? role : ""),
    element("span", "value", step.value),
    step.env && element("span", "typed", typeText(step.env), " ⊢ "),
    element(step.letters ? "b" : "span", "subject", step.subject),
    element("span", "typed", " : ", typeText(step.letters ? `(${step.letters}, ${step.type})` : step.type)),
    step.rise && element("span", "rise", "▲ " + step.rise),
    step.further && element("span", "rise", `used ${(step.further + 1).toLocaleString("en")} times`),
    step.letters && lineLink(step.line),
    step.closes && element("span", "note", "↺ the same typing again"),
    role === "path" && !isRoot && step.startsCycle && element("span", "note", "↓ the cycle starts here"));
  row.querySelector(".subject").title = step.subject; // it may be cut to fit
  row.addEventListener("click", () => showLine(step.line));
  row.addEventListener("focus", () => showLine(step.line));
  return row;
}

// unfolds says whether a step starts open, and charges that to a budget: steps of the
// path or the cycle, a few beside the cycle that add to it, or the top of any other tree.
function unfolds(step, role, depth, budget) {
  if (!role) return depth < firstDepth && (depth < 2 || !addsNothing(step)) && budget.steps-- > 0;
  if (step.way) return (depth === 0 || !step.closes && !step.startsCycle) && budget.steps-- > 0;
  return role === "cycle" && !addsNothing(step) && !step.rise && budget.beside-- > 0;
}

function stepView(number, role, depth, budget) {
  const step = data.steps[number];
  if (!step.premises && !step.cut) {
    const leaf = stepRow("div", step, role, depth === 0);
    leaf.tabIndex = 0;
    return leaf;
  }
  const open = unfolds(step, role, depth, budget);
  return fold(stepRow("summary", step, role, depth === 0), () => {
    if (step.cut) return element("p", "muted", "There was no room for these premises on the page; :explain in the REPL has them.");
    // Premises that add nothing are hidden only beside one that adds something.
    const adding = step.premises.filter(premise => !addsNothing(data.steps[premise])).length;
    const items = step.premises.map(premise => element("li", adding && addsNothing(data.steps[premise]) ? "zero" : "",
      stepView(premise, step.startsCycle ? "cycle" : role, depth + 1, open ? budget : {steps: 0, beside: 0})));
    // Only a fork is indented, or a real derivation would leave the screen within a few rules.
    return element("ul", items.length === 1 ? "" : adding === 1 ? "fork-of-zeros" : "fork", ...items);
  }, open);
}

for (const tree of data.trees) data.steps[tree.root].startsCycle = tree.role === "cycle";
for (const tree of data.trees) {
  if (tree.title) byId("derivation").append(element("h3", tree.role, tree.title));
  byId("derivation").append(element("div", "tree code", stepView(tree.root, tree.role ?? "", 0, {steps: firstSteps, beside: firstBeside})));
}

for (const option of ["show-zero", "show-types"]) {
  const apply = () => byId("derivation").classList.toggle(option, byId(option)?.checked ?? false);
  byId(option)?.addEventListener("change", apply);
  apply(); // a browser may have kept the box's state
}

// The search.

const shownRules = 12;
const searchable = new Set(data.rules.map(rule => rule.name));
const assumedBy = data.typings.map(() => []);
data.typings.forEach((typing, from) => typing.edges?.forEach(edge => assumedBy[edge.to].push({to: from, gains: edge.gains})));

function search(name) {
  byId("name").value = name;
  showRules();
  byId("name").focus();
}

function edgeList(edges = []) {
  return element("td", "", ...edges.map(edge => {
    const typing = data.typings[edge.to];
    return element("div", "",
      searchable.has(typing.name) ? button("link", typing.name, () => search(typing.name)) : typing.name,
      element("span", "muted", " : ", typeText(`(${typing.letters}, ${typing.type})`)),
      edge.gains && element("span", "rise", "▲ " + edge.gains));
  }));
}

function typingsOf(rule) {
  const rows = (rule.typings ?? []).map(number => {
    const typing = data.typings[number];
    return element("tr", "", element("td", "", typeText(`(${typing.letters}, ${typing.type})`)), edgeList(typing.edges), edgeList(assumedBy[number]));
  });
  const head = element("tr", "", ...["Typing", "Assumes", "Assumed by"].map(title => element("th", "", title)));
  return element("div", "typings",
    element("p", "muted", "Sort: ", element("code", "", rule.sort)),
    rows.length && element("table", "", element("thead", "", head), element("tbody", "code", ...rows)),
    rule.omitted && element("p", "muted", `There was no room for ${plural(rule.omitted, "more typing")}.`));
}

function showRules() {
  const wanted = byId("name").value.trim();
  const found = data.rules.filter(rule => rule.name.toLowerCase().includes(wanted.toLowerCase()));
  found.sort((a, b) => (b.name === wanted) - (a.name === wanted));
  byId("found").textContent = plural(found.length, "nonterminal") + (found.length > shownRules ? `; the first ${shownRules} are shown` : "");
  byId("results").replaceChildren(...found.slice(0, shownRules).map(rule => {
    const typings = rule.unreached ? "not reachable from the start" : plural((rule.typings?.length ?? 0) + (rule.omitted ?? 0), "typing");
    const summary = element("summary", "", element("b", "code", rule.name), element("span", "where", typings), lineLink(rule.line));
    return fold(summary, () => typingsOf(rule), found.length === 1 || rule.name === wanted);
  }));
}

byId("name").addEventListener("input", showRules);
showRules();

const firstMark = byId("source").querySelector(".growing") ?? byId("source").querySelector(".cycle");
if (firstMark) {
  showLine(firstMark.id.slice(1));
  firstMark.classList.remove("current");
}
