// Reviews one document: links each value to its source, edits entries, and gives every action a key.
"use strict";

const all = (selector) => [...document.querySelectorAll(selector)];
const editor = byId("editor");
const form = editor?.querySelector("form");

/** Sends an action, and shows its error in `place` if it is refused. */
async function send(action, fields = {}, place = byId("error")) {
  const { post, step } = document.body.dataset;
  const error = await act(post, "Saving…", { ...fields, action, step, name: byId("name").value });
  Object.assign(place, { textContent: error ?? "", hidden: !error });
  if (error && !byId("name").value && action.startsWith("approve")) byId("name").focus();
}

/** Highlights the given elements, and no others. */
function highlight(elements) {
  all(".linked").forEach((element) => element.classList.remove("linked"));
  elements.forEach((element) => element.classList.add("linked"));
  // Where the panes are stacked, scrolling to the other would lose what was chosen.
  if (matchMedia("(min-width: 901px)").matches) elements[0]?.scrollIntoView({ block: "nearest" });
}

const valuesFrom = (text) => all(`[data-source="${text}"]`);
const sourcesOf = (value) => all(`[data-text="${value.dataset.source}"]`);

function openEditor(fields, source) {
  for (const input of form.querySelectorAll("input, select")) {
    input[input.type === "checkbox" ? "checked" : "value"] = fields[input.name] ?? "";
  }
  byId("editor-source").textContent = source ? (source.closest("tr")?.innerText ?? source.textContent) : "";
  byId("remove").hidden = byId("alike").hidden = !form.elements.index.value;
  byId("editor-error").hidden = true;
  editor.showModal();
  form.elements.value.select();
}

/** Opens the editor on a new change. It copies the nearest change above, since neighbours share most fields. */
function addChange(source, printed = "") {
  const text = source?.dataset.text ?? "";
  // An adjustment for stress is a poor model for an ordinary value.
  const values = all(".entry-value").filter((value) => !JSON.parse(value.dataset.fields).adjusts);
  const near = values.findLast((value) => Number(value.dataset.source) <= Number(text)) ?? values.at(-1);
  const fields = near ? JSON.parse(near.dataset.fields) : { from: form.dataset.day, row: true };
  openEditor({ ...fields, value: printed, quote: printed, text }, source);
}

/** Goes to the value that a figure gave, or starts a new change from the figure. */
function choose(figure) {
  const source = figure.closest("[data-text]");
  const [value] = valuesFrom(source.dataset.text);
  if (value && !figure.classList.contains("unaccounted")) value.focus();
  else addChange(source, figure.dataset.printed);
}

/** Offers the catalogue's names for the word that is being typed, after the cases already given. */
function offerCases() {
  const list = byId("offered-cases");
  const before = form.elements.facts.value.replace(/\S*$/, "");
  const names = Object.entries(JSON.parse(list.dataset.cases));
  list.replaceChildren(...names.map(([name, label]) => new Option(label, before + name)));
}

for (const value of all(".entry-value")) {
  for (const event of ["focus", "mouseenter"]) value.addEventListener(event, () => highlight(sourcesOf(value)));
  value.addEventListener("click", () => {
    openEditor({ ...JSON.parse(value.dataset.fields), index: value.dataset.index }, sourcesOf(value)[0]);
  });
}

for (const figure of all("#source [role=button]")) {
  const show = () => highlight(valuesFrom(figure.closest("[data-text]").dataset.text));
  for (const event of ["focus", "mouseenter"]) figure.addEventListener(event, show);
  figure.addEventListener("click", () => choose(figure));
  figure.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    choose(figure);
  });
}

for (const button of all("[data-do]")) {
  button.addEventListener("click", () => send(button.dataset.do, { ...button.dataset }));
}

for (const button of all(".more")) {
  button.addEventListener("click", () => {
    button.closest("tbody").querySelectorAll("[hidden]").forEach((row) => (row.hidden = false));
    button.closest("tr").remove();
  });
}

function submittedFields(event) {
  event.preventDefault();
  return Object.fromEntries(new FormData(event.target));
}

byId("approval")?.addEventListener("submit", (event) => send("approve-whole", submittedFields(event)));
if (form) {
  form.addEventListener("submit", (event) => send("save", submittedFields(event), byId("editor-error")));
  for (const event of ["focus", "input"]) form.elements.facts.addEventListener(event, offerCases);
  byId("add").addEventListener("click", () => addChange(document.activeElement.closest("[data-text]")));
  byId("remove").addEventListener("click", () => send("remove", { index: form.elements.index.value }));
  byId("cancel").addEventListener("click", () => editor.close());
}

/** Moves through the values, and then the figures that are not accounted for. */
function moveFocus(by) {
  const stops = [...all(".entry-value"), ...all("#source .unaccounted[role=button]")];
  const at = stops.indexOf(document.activeElement);
  stops.at(at < 0 ? Math.min(by, 0) : (at + by) % stops.length)?.focus();
}

addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("input:not([type=radio], [type=checkbox]), select");
  if (event.target === byId("name") && event.key === "Enter") document.querySelector("main").focus();
  if (isTyping || editor?.open || event.ctrlKey || event.metaKey || event.altKey) return;
  const target = all("[data-key]").find((element) => element.dataset.key === event.key);
  if (event.key === "j" || event.key === "k") moveFocus(event.key === "j" ? 1 : -1);
  else if (event.key === "Delete" && event.target.dataset.index) send("remove", { index: event.target.dataset.index });
  else if (target) target.click();
  else return;
  event.preventDefault();
});

byId(new URLSearchParams(location.search).get("focus"))?.focus();
const current = document.querySelector("nav [aria-current]");
if (current) current.closest("nav").scrollTop = current.offsetTop - innerHeight / 3;
