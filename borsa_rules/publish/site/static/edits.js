// The edits to one document's text, so that a reader can see that nothing was passed over.
"use strict";

const editsView = {
  title: "Edits to the text",
  under: "documents",
  defaults: () => ({ file: Object.keys(DATA.edited)[0], show: "other" }),

  controls(state) {
    const files = PACK.documents.filter((file) => Object.hasOwn(DATA.edited, file.sha256));
    const label = (file) => `${file.id} (${file.languages.join(", ")})`;
    return [
      field(
        "Document",
        select(
          "file",
          state.file,
          files.map((file) => [file.sha256, label(file)]),
        ),
      ),
      field(
        "Show",
        select("show", state.show, [
          ["other", "Edits that change no parameter"],
          ["all", "All edits"],
        ]),
      ),
      searchField(state, "specialist, deadline"),
    ];
  },

  results(state) {
    if (!Object.hasOwn(DATA.edited, state.file)) return { summary: "", nodes: nothing("No edits are listed for it.") };
    const listed = loadOnDemand("DOCUMENT_EDITS", "document-edits.js")?.[state.file];
    if (!listed) return { summary: "", nodes: nothing(LOADING.get("DOCUMENT_EDITS")) };
    const shown = listed.edits.filter(
      (edit) =>
        (state.show === "all" || !edit.parameter_change) &&
        (!state.q || matches(state.q, [edit.section, edit.old, edit.new].join(" "))),
    );
    const sections = groupBy(shown, (edit) => edit.section).map((edits) =>
      h("section", { class: "card edits" }, h("h2", {}, edits[0].section || "The opening"), edits.map(editRow)),
    );
    return {
      summary: `${counted(shown.length, "edit")}, ${listed.against ? `against ${listed.against}` : "from its redline"}`,
      nodes: shown.length ? sections : nothing("No edit matches."),
    };
  },
};

function editRow(edit) {
  const side = (own, tag) => edit.words[own].map((piece, index) => (index % 2 ? h(tag, {}, piece) : piece));
  return h(
    "div",
    { class: "edit" },
    h(
      "div",
      {},
      badge(edit.kind, edit.kind),
      edit.parameter_change && badge("parameter", "warn"),
      h("small", {}, placeWords({ ...edit.sources.at(-1), section: null })),
      h("small", {}, [edit.row, edit.column].filter(Boolean).join(" · ")),
    ),
    h("div", {}, side("old", "del")),
    h("div", {}, side("new", "ins")),
  );
}
