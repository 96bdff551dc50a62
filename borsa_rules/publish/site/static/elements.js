// Builds the page's elements. Text only ever becomes a text node, so nothing in a document can become markup.
"use strict";

function populate(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== undefined && value !== null && value !== false)
      element.setAttribute(name, value === true ? "" : value);
  }
  for (const child of children.flat(Infinity)) if (child || child === 0) element.append(child);
  return element;
}

const h = (tag, attributes = {}, ...children) => populate(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  populate(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const badge = (text, tone = "") => h("span", { class: `badge ${tone}` }, text);
const statusBadge = (confirmed) => badge(confirmationWords(confirmed), confirmed ? "added" : "warn");
const notice = (tone, ...children) => h("p", { class: `notice ${tone}` }, children);
const nothing = (text) => h("p", { class: "nothing" }, text);

function address(view, state) {
  const query = new URLSearchParams(Object.entries(state).filter(([, value]) => value)).toString();
  return `#${view}${query && "?"}${query}`;
}

const field = (label, control) => h("label", { class: "field" }, h("span", {}, label), control);
const input = (name, value, attributes) =>
  h("input", { id: `field-${name}`, name, value, autocomplete: "off", ...attributes });
const searchField = (state, example) => field("Search", input("q", state.q, { type: "search", placeholder: example }));

/** `options` are [value, label]. A value from the address that is not among them is shown rather than hidden. */
function select(name, value, options, attributes = {}) {
  const all = options.some(([option]) => option === (value ?? "")) ? options : [...options, [value, value]];
  const items = all.map(([option, label]) => h("option", { value: option, selected: option === (value ?? "") }, label));
  return h("select", { id: `field-${name}`, name, ...attributes }, items);
}

/** Links that choose a market, each with the number of its items that pass the other filters. */
function marketLinks(view, state, items, marketOf) {
  const link = (market, label, count) => {
    const current = state.market === market && "true";
    const attributes = { id: `market-${market}`, href: address(view, { ...state, market }), "aria-current": current };
    return (count > 0 || current) && h("a", attributes, label, " ", h("span", {}, count.toLocaleString("en")));
  };
  const links = MARKETS.map((market) =>
    link(market, marketWords(market, state.on || TODAY), items.filter((item) => marketOf(item) === market).length),
  );
  return h("nav", { class: "markets", "aria-label": "Market" }, link("all", "All markets", items.length), links);
}

/** Filled when it is first opened: a history has thousands of rows, and most stay shut. */
function disclosure(summary, content, open = false) {
  const details = h("details", { open }, h("summary", {}, summary));
  const fill = () => details.open && details.children.length === 1 && populate(details, {}, [content()]);
  details.addEventListener("toggle", fill);
  fill();
  return details;
}

const ARROWS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };

/** Scrolls sideways where it must. It is one stop for Tab, and the arrow keys move among its values. */
function table(head, rows, attributes = {}) {
  const element = h("table", attributes, h("thead", {}, h("tr", {}, head)), h("tbody", {}, rows));
  const values = [...element.querySelectorAll("button.value")];
  values.forEach((value, index) => (value.tabIndex = index ? -1 : 0));
  element.addEventListener("keydown", (event) => {
    if (!ARROWS[event.key] || event.altKey || event.metaKey || !values.includes(event.target)) return;
    const [down, right] = ARROWS[event.key];
    const next = down ? valueInColumn(event.target, down) : values[values.indexOf(event.target) + right];
    if (!next) return;
    event.preventDefault();
    values.forEach((value) => (value.tabIndex = value === next ? 0 : -1));
    next.focus();
  });
  return h("div", { class: "scroll" }, element);
}

function valueInColumn(value, down) {
  const step = (row) => (down > 0 ? row.nextElementSibling : row.previousElementSibling);
  const column = value.closest("td").cellIndex;
  for (let row = step(value.closest("tr")); row; row = step(row)) {
    const found = row.cells[column]?.querySelector("button.value");
    if (found) return found;
  }
  return null;
}

const columnHead = (content, attributes = {}) => h("th", { scope: "col", ...attributes }, content);
const rowHead = (content) => h("th", { scope: "row" }, content);
