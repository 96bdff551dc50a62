// Shows the view that the address names. All of a view's state is in the address: #view?name=value&...
"use strict";

const VIEWS = {
  overview: overviewView,
  changes: changesView,
  rules: rulesView,
  lookup: lookupView,
  findings: findingsView,
  documents: documentsView,
  edits: editsView,
};
const main = document.getElementById("main");
// Recomputes the results of the view, and leaves its controls alone.
let refresh;

function parseAddress() {
  const [, name, query] = /^#?([^?]*)\??(.*)$/s.exec(location.hash);
  const known = Object.hasOwn(VIEWS, name) ? name : "overview";
  const given = Object.fromEntries([...new URLSearchParams(query)].filter(([, value]) => value));
  return [known, { ...VIEWS[known].defaults(given), ...given }];
}

function show() {
  const [name, state] = parseAddress();
  const view = VIEWS[name];
  const focused = document.activeElement?.id;
  const [summary, results] = [h("p", { role: "status" }), h("div", { id: "results" })];
  refresh = () => {
    const found = view.results(state);
    summary.textContent = found.summary;
    results.replaceChildren(h("div", {}, found.nodes));
  };
  // The controls stay while the results change, so that typing is never interrupted.
  const edited = ({ target }) => {
    state[target.name] = target.value;
    history.replaceState(null, "", address(name, state));
    if (view.reshapedBy?.includes(target.name)) show();
    else refresh();
  };
  const controls = h(
    "form",
    { class: "controls", input: edited, submit: (event) => event.preventDefault() },
    view.controls(state),
  );
  refresh();
  main.replaceChildren(h("div", { class: "title" }, h("h1", {}, view.title), summary), controls, results);
  document.title = `${view.title} · borsa-rules (unofficial)`;
  for (const link of document.querySelectorAll("#views a"))
    link.ariaCurrent = link.hash === `#${view.under ?? name}` ? "page" : null;
  if (main.dataset.view !== name) scrollTo(0, 0);
  main.dataset.view = name;
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

const evidenceDialog = document.getElementById("evidence");
evidenceDialog.addEventListener("click", ({ target }) => target === evidenceDialog && evidenceDialog.close());
document.getElementById("skip").addEventListener("click", () => main.focus());
addEventListener("hashchange", () => {
  evidenceDialog.close();
  show();
});
show();
