// What a person must look at, with the Italian beside the English.
"use strict";

const SOURCES_SHOWN = 4;
const SEVERITY_TONES = { error: "removed", warning: "warn", info: "" };

const findingsView = {
  title: "Findings",
  defaults: () => ({}),

  controls(state) {
    const codes = distinct(DATA.findings.map((finding) => finding.code)).sort();
    const documents = distinct(PACK.documents.map((one) => one.id));
    return [
      field(
        "State",
        select("state", state.state, [
          ["", "Open and resolved"],
          ["open", "Open"],
          ["resolved", "Resolved"],
        ]),
      ),
      field(
        "Kind",
        select("code", state.code, [["", "Any kind"], ...codes.map((code) => [code, capital(spaced(code))])]),
      ),
      field("Document", select("document", state.document, [["", "Any document"], ...documents.map((id) => [id, id])])),
      searchField(state, "SeDeX, tick"),
    ];
  },

  results(state) {
    const shown = DATA.findings.filter(
      (finding) =>
        (!state.state || finding.state === state.state) &&
        (!state.code || finding.code === state.code) &&
        (!state.document || finding.sources.some((source) => source.document === state.document)) &&
        (!state.q || matches(state.q, [finding.id, finding.message, finding.resolution, finding.words].join(" "))),
    );
    const [open, resolved] = ["open", "resolved"].map((wanted) => shown.filter((finding) => finding.state === wanted));
    return {
      summary: `${open.length} open, ${resolved.length} resolved`,
      nodes: shown.length ? [...open, ...resolved].map(findingCard) : nothing("No finding matches."),
    };
  },
};

function findingCard(finding) {
  const isOpen = finding.state === "open";
  return h(
    "section",
    { class: `card finding ${finding.state}` },
    h(
      "h2",
      {},
      capital(spaced(finding.code)),
      badge(finding.state, isOpen ? "warn" : "added"),
      badge(finding.severity, isOpen ? SEVERITY_TONES[finding.severity] : ""),
      h("small", {}, finding.id),
    ),
    h("p", {}, finding.message),
    finding.words?.length > 0 &&
      h(
        "p",
        {},
        h("b", {}, "Not understood:"),
        finding.words.map((word) => [" ", h("mark", {}, word)]),
      ),
    finding.withheld?.length > 0 && withheldList(finding.withheld),
    h(
      "p",
      { class: "quiet" },
      h("b", {}, finding.resolution ? "Accepted: " : "What to do: "),
      finding.resolution ?? finding.action,
    ),
    languageColumns(finding),
  );
}

function withheldList(withheld) {
  const text = { class: "text" };
  const head = [columnHead("Market"), ...["Parameter", "For", "From"].map((name) => columnHead(name, text))];
  const row = ({ market, parameter, scope, from }) => {
    const cells = [parameterWords(parameter), capital(scopeWords(scope ?? {})) || "All", from && dateWords(from)];
    return h(
      "tr",
      {},
      rowHead(marketWords(market, from)),
      cells.map((cell) => h("td", text, cell)),
    );
  };
  const content = () => table(head, withheld.map(row), { class: "withheld" });
  return disclosure(`Withholds ${counted(withheld.length, "answer")}`, content, withheld.length <= SOURCES_SHOWN);
}

function languageColumns({ code, sources }) {
  const spoken = (language) => distinct(sources.filter((source) => source.language === language));
  // In a mismatch, a side that says nothing is itself the evidence.
  const sides = Object.keys(LANGUAGES).filter((language) => code === "language_mismatch" || spoken(language).length);
  const columns = sides.map((language) =>
    h(
      "div",
      {},
      h("h3", {}, LANGUAGES[language]),
      spoken(language).length
        ? sourceList(spoken(language))
        : h("p", { class: "quiet" }, "Nothing was read for these cases."),
    ),
  );
  return [
    h("div", { class: "languages" }, columns),
    sourceList(sources.filter((source) => !(source.language in LANGUAGES))),
  ];
}

function sourceList(sources) {
  const shown = sources.some((source) => source.image || source.excerpt) ? 1 : SOURCES_SHOWN;
  const rest = sources.slice(shown);
  return [
    sources.slice(0, shown).map(sourceCard),
    rest.length > 0 && disclosure(counted(rest.length, "more source"), () => rest.map(sourceCard)),
  ];
}
