// Shows where a value is printed.
"use strict";

const MARKS = {
  carried: ["†", "editions are missing, so it may have changed by this date"],
  disputed: ["‡", "the Italian and the English disagree, and nobody has reviewed it"],
  corrected: ["✎", "read through a correction of a damaged source"],
  temporary: ["§", "a temporary measure"],
  confirmed: ["✓", `confirmed: ${CONFIRMED_MEANS}`],
};
// How much of the page shows around a cell, in points.
const CONTEXT = { above: 150, below: 35 };

/**
 * `about` is {words, title, scope, sources}, and optionally marks and
 * {status, period, lookup, confirmation, lastKnown, resumed}.
 */
function valueButton(about) {
  const marks = marksOf(about).map((mark) => h("sup", { class: mark, title: MARKS[mark][1] }, MARKS[mark][0]));
  const attributes = { type: "button", class: `value ${about.status ?? "ok"}`, "aria-haspopup": "dialog" };
  const before = about.lastKnown && h("small", {}, ` last known ${about.lastKnown}`);
  return h("button", { ...attributes, click: () => showEvidence(about) }, about.words, marks, before);
}

function marksOf(about) {
  const flags = { ...about, corrected: about.sources.some((source) => source.corrected) };
  return Object.keys(MARKS).filter((mark) => flags[mark]);
}

function showEvidence(about) {
  const dialog = document.getElementById("evidence");
  const close = () => dialog.close();
  const body = h(
    "div",
    {},
    h("button", { type: "button", class: "close", click: close }, "Close"),
    h("h2", { id: "evidence-title" }, about.title),
    h("p", { class: "quiet" }, capital(about.scope || "all cases"), about.period && ` · in force ${about.period}`),
    h("p", { class: "figure" }, about.words),
    about.lastKnown && h("p", {}, `Last known: ${about.lastKnown}.`),
    marksOf(about).map((mark) => mark !== "confirmed" && notice("warn", capital(MARKS[mark][1]), ".")),
    about.resumed && h("p", {}, "Back in force, because a temporary measure ended."),
    about.confirmation && h("p", {}, `Status: ${about.confirmation}.`),
    about.sources.map(sourceCard),
    about.lookup &&
      h(
        "p",
        {},
        h(
          "a",
          { href: address("lookup", about.lookup), click: close },
          "Look it up, and plot it across bands and time",
        ),
      ),
  );
  dialog.replaceChildren(body);
  dialog.showModal();
}

function sourceCard(source) {
  const language = source.language && `, ${LANGUAGES[source.language] ?? source.language}`;
  return h(
    "figure",
    { class: "source" },
    h(
      "figcaption",
      {},
      source.printed && h("q", { lang: source.language }, source.printed),
      h("span", {}, h("b", {}, source.document), language, `, ${placeWords(source)}`),
      source.corrected && badge("corrected", "warn"),
    ),
    source.ruling && h("p", {}, h("b", {}, `Ruling (${source.ruling.labelled_by}): `), source.ruling.reason),
    source.image && pageCrop(source),
    source.excerpt && EXCERPTS[source.excerpt].map((excerpt) => transcriptExcerpt(excerpt, source.language)),
  );
}

/** The cited row of a transcript under its table's header, or the cited paragraph. */
function transcriptExcerpt({ caption, rows }, language) {
  const cell = (runs) => h("td", {}, runs.map(([text, struck]) => (struck ? h("s", {}, text) : text)));
  const lines = rows.map(({ role, cells }) => h("tr", { class: role }, cells.map(cell)));
  return h(
    "div",
    { class: "excerpt scroll", lang: language, tabindex: 0 },
    h("table", {}, caption && h("caption", {}, caption), h("tbody", {}, lines)),
  );
}

function pageCrop(source) {
  const [x, top, width, height] = source.image.area;
  const [left, upper, right, lower] = source.box ?? [x, top, x + width, top + height];
  const y = Math.max(top, upper - CONTEXT.above);
  const bottom = Math.min(top + height, lower + CONTEXT.below);
  const label = `Page ${source.page} of ${source.document}${source.box ? ", with the cell outlined" : ""}`;
  return h(
    "a",
    { href: source.image.file, target: "_blank", title: "Open more of this page" },
    svg(
      "svg",
      { class: "crop", viewBox: `${x} ${y} ${width} ${bottom - y}`, role: "img", "aria-label": label },
      svg("image", { href: source.image.file, x, y: top, width, height }),
      source.box &&
        svg("rect", { x: left - 1, y: upper - 1, width: right - left + 2, height: lower - upper + 2, rx: 2 }),
    ),
  );
}
