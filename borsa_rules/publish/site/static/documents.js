// The documents held, what became of each figure in them, and the editions that are missing.
"use strict";

const NATURE_WORDS = {
  instruments: "with limits for single instruments",
  proposal: "with a proposal",
  unrelated: "on other matters",
};
const PAGES = new Map(PACK.documents.map((file) => [file.id, `../${file.page}.html`]));
const pageLink = (id, text) => (PAGES.has(id) ? h("a", { href: PAGES.get(id) }, text) : text);
const signOffLink = ({ id }, before) =>
  Object.hasOwn(DATA.sign_offs, id) && [before, h("a", { href: `../${DATA.sign_offs[id]}` }, "Sign-off page")];

const documentsView = {
  title: "Documents and coverage",
  defaults: () => ({}),
  controls: () => [],

  results() {
    const gaps = PACK.gaps.map((gap) =>
      notice(
        "warn",
        `Editions are missing between ${gap.after} (${dateWords(gap.from)}) and ${gap.before} (${dateWords(gap.to)}).`,
      ),
    );
    const cards = PACK.documents.toReversed().map(documentCard);
    const others = Object.entries(DATA.other_documents).map(
      ([nature, count]) => `${counted(count, "Notice")} ${NATURE_WORDS[nature] ?? spaced(nature)}`,
    );
    const alsoHeld = others.length > 0 && h("p", {}, `Also held, and changing no general rule: ${others.join("; ")}.`);
    const approvedOthers = Object.keys(DATA.sign_offs)
      .filter((id) => !PAGES.has(id))
      .map((id) => h("p", {}, signOffLink({ id }, `${titleOf(id)} is approved: `)));
    const held = cards.length ? h("div", { class: "cards" }, cards) : nothing("No document is held.");
    return {
      summary: counted(PACK.documents.length, "file"),
      nodes: [gaps, alsoHeld, held, approvedOthers],
    };
  },
};

function documentCard(file) {
  const coverage = DATA.coverage.find(
    (one) => one.document === file.id && String(one.languages) === String(file.languages),
  );
  const findings = DATA.findings.filter((finding) => finding.sources.some((source) => source.document === file.id));
  const open = findings.filter((finding) => finding.state === "open").length;
  const traits = [
    file.whole ? "whole edition" : "excerpt",
    file.version && `version ${file.version}`,
    ...file.languages.map((code) => LANGUAGES[code] ?? code),
  ];
  const effective = file.effective
    ? `In force from ${(file.dates.length ? file.dates : [file.effective]).map(dateWords).join(" and ")}.`
    : !file.amends?.length && "Undated, so it changes nothing.";
  const amends = (file.amends ?? []).map(({ action, document: id }) => [` It ${spaced(action)} `, pageLink(id, id), "."]);
  return h(
    "section",
    { class: "card document" },
    h(
      "h2",
      {},
      file.id,
      documentBadge(file),
      traits.filter(Boolean).map((trait) => badge(trait)),
    ),
    h("p", {}, file.published && `Published on ${dateWords(file.published)}. `, effective, amends),
    h("p", {}, pageLink(file.id, "What it changes, on one page"), signOffLink(file, " · ")),
    h("p", {}, editsLink(file)),
    coverage && coverageTable(coverage),
    h(
      "p",
      {},
      h(
        "a",
        { href: address("findings", { document: file.id }) },
        `${counted(findings.length, "finding")}, ${open} open`,
      ),
    ),
    h("p", { class: "quiet hash" }, `SHA-256 ${file.sha256}`),
  );
}

function editsLink({ sha256 }) {
  const counts = DATA.edited[sha256];
  if (!counts) return h("span", { class: "quiet" }, "No edits are listed: no redline or earlier edition was at hand.");
  const text = `${counted(counts.parameters, "edit")} to parameters, and ${counted(counts.others, "other edit")}`;
  return h("a", { href: address("edits", { file: sha256 }) }, text);
}

function coverageTable({ values, conditions, ignored, leftovers }) {
  const sum = Object.values(ignored).reduce((total, count) => total + count, 0);
  const parts = [
    ["values", "Read as values", values],
    ["conditions", "Read as conditions", conditions],
    ["ignored", "Set aside, with a reason", sum],
    ["leftovers", "Not understood", leftovers.length],
  ];
  const total = values + conditions + sum + leftovers.length || 1;
  let reached = 0;
  const bars = parts.map(([name, , count]) =>
    svg("rect", { class: name, x: (reached += count) - count, width: count, height: 1 }),
  );
  const row = (label, count) => h("tr", {}, rowHead(label), h("td", {}, count.toLocaleString("en")));
  const rows = parts.map(([name, label, count]) => row([h("span", { class: `swatch ${name}` }), label], count));
  const reasons = () =>
    table(
      [columnHead("Reason"), columnHead("Figures")],
      Object.entries(ignored).map(([reason, count]) => row(capital(reason), count)),
    );
  return [
    svg(
      "svg",
      { class: "coverage", viewBox: `0 0 ${total} 1`, preserveAspectRatio: "none", "aria-hidden": "true" },
      bars,
    ),
    table([columnHead("Figures in its parameter sections"), columnHead("Count")], rows),
    sum > 0 && disclosure("Why figures were set aside", reasons),
    leftovers.length > 0 && disclosure("The figures not understood", () => leftovers.map(sourceCard)),
  ];
}
