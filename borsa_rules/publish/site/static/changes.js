// What changed, by date and market, old beside new.
"use strict";

const CHANGE_KINDS = {
  changed: ["changed", "The value differs from the one before."],
  added: ["added", "New in a document whose predecessor is held."],
  removed: ["removed", "Struck out, or no longer stated."],
  moved: ["moved", "It went from a rulebook to the Guide, and stayed in force."],
  first_seen: ["first seen", "The first time that a document held states it. It may be much older."],
};
// Lists open by themselves until this many rows show.
const ROWS_SHOWN = 150;
const FEW_FIRST_SEEN = 12;

const kindOf = (change) => (change.kind === "added" && change.first_seen ? "first_seen" : change.kind);
const kindBadge = (kind, count = "") => badge(`${count} ${CHANGE_KINDS[kind][0]}`.trim(), kind);
const isUndated = (change) => !change.date_known && kindOf(change) !== "first_seen";

const changesView = {
  title: "What changed",
  defaults: () => ({ market: "all" }),

  controls(state) {
    const days = distinct(DATA.changes.map((change) => change.effective))
      .sort()
      .reverse();
    const kinds = Object.entries(CHANGE_KINDS).map(([kind, [label]]) => [kind, capital(label)]);
    return [
      field("Effective", select("on", state.on, [["", "Any date"], ...days.map((day) => [day, dateWords(day)])])),
      field("Kind", select("kind", state.kind, [["", "Any kind"], ...kinds])),
      searchField(state, "spread, warrants, ±10%"),
    ];
  },

  results(state) {
    const passing = DATA.changes.filter(
      (change) =>
        (!state.on || change.effective === state.on) &&
        (!state.kind || kindOf(change) === state.kind) &&
        (!state.q ||
          matches(state.q, [...everyLabel(change.scope), change.parameter, ...Object.values(change.words)].join(" "))),
    );
    const shown = passing.filter((change) => ["all", change.scope.market].includes(state.market));
    const days = groupBy(shown, (change) => change.effective);
    const coming = days.filter(([change]) => change.effective > TODAY);
    const past = days.filter(([change]) => change.effective <= TODAY).reverse();
    const room = { rows: ROWS_SHOWN };
    const legend = Object.entries(CHANGE_KINDS).map(([kind, [, meaning]]) =>
      h("li", {}, kindBadge(kind), " ", meaning),
    );
    return {
      summary: changeCounts(shown),
      nodes: [
        marketLinks("changes", state, passing, (change) => change.scope.market),
        h("h2", {}, "Coming"),
        coming.length
          ? coming.map((day) => changeDay(day, room))
          : h(
              "p",
              { class: "quiet" },
              "None here takes effect after today. A Notice that is not held may say otherwise.",
            ),
        h("h2", {}, "Past"),
        past.length ? past.map((day) => changeDay(day, room)) : nothing("No change matches."),
        h("ul", { class: "legend" }, legend, h("li", {}, statusBadge(true), ` ${capital(CONFIRMED_MEANS)}.`)),
      ],
    };
  },
};

function changeDay(changes, room) {
  const day = changes[0].effective;
  const documents = distinct(changes.map((change) => change.document).filter(Boolean));
  const links = documents.map((id, index) => [index > 0 && ", ", pageLink(id, titleOf(id))]);
  const markets = MARKETS.map((market) => changes.filter((change) => change.scope.market === market)).filter(
    (some) => some.length,
  );
  return h(
    "section",
    { class: `card day${day > TODAY ? " coming" : ""}` },
    h("h3", {}, dateWords(day), h("small", {}, links)),
    changes.some(isUndated) &&
      notice(
        "warn",
        "Editions are missing before this one. A change marked “date unknown” took effect on this day at the latest.",
      ),
    markets.map((some) => changeList(some, room)),
  );
}

function changeList(changes, room) {
  const kinds = Object.keys(CHANGE_KINDS);
  const byKind = kinds.map((kind) => changes.filter((change) => kindOf(change) === kind).sort(compareChanges));
  const badges = byKind.map((some, index) => some.length > 0 && kindBadge(kinds[index], some.length));
  // A whole Guide of values that are first seen would bury the few real changes.
  const firstSeen = byKind.at(-1);
  const folded = firstSeen.length > FEW_FIRST_SEEN && firstSeen.length < changes.length;
  const shown = (folded ? byKind.slice(0, -1) : byKind).flat();
  const open = shown.length <= room.rows;
  room.rows = open ? room.rows - shown.length : 0;
  const content = () => [
    changeTable(shown),
    folded && disclosure(`${firstSeen.length} first seen`, () => changeTable(firstSeen)),
  ];
  return disclosure([h("b", {}, marketWords(changes[0].scope.market, changes[0].effective)), badges], content, open);
}

function changeTable(changes) {
  const text = { class: "text" };
  const head = [
    columnHead("Parameter"),
    columnHead("For", text),
    columnHead("Old"),
    columnHead("New"),
    columnHead("Kind", text),
    columnHead("Status", text),
  ];
  return table(head, changes.map(changeRow), { class: "changes" });
}

const compareChanges = (a, b) => compareParameters(a, b) || compareScopes(a.scope, b.scope);

const absentWords = (change) => (change.first_seen ? "not known" : change.words.old);

function changeRow(change) {
  const { words, scope, parameter, effective, disputed, resumed, proof = [] } = change;
  const isRead = change.kind !== "removed" && words.new !== STATUS_WORDS.unresolved;
  const about = (text, sources, on) => ({
    words: text,
    title: `${marketWords(scope.market, on)}: ${words.parameter}`,
    scope: words.scope,
    sources,
    lookup: { parameter, on, ...factsWithin(scope) },
  });
  const old =
    change.old_sources.length > 0 && valueButton(about(words.old, change.old_sources, addDays(effective, -1)));
  const absent = h("span", { class: "quiet" }, absentWords(change));
  return h(
    "tr",
    {},
    rowHead(words.parameter),
    h("td", { class: "text" }, capital(words.scope)),
    h("td", { class: "old" }, old || absent),
    h(
      "td",
      { class: "new" },
      valueButton({
        ...about(words.new, change.sources, effective),
        disputed,
        resumed,
        confirmation: isRead && statusWords(change),
        lastKnown: change.last_known && words.old,
      }),
    ),
    h(
      "td",
      { class: "text kinds" },
      kindBadge(kindOf(change)),
      change.kind === "changed" && words.old === words.new && badge("reworded"),
      isUndated(change) && badge("date unknown", "warn"),
      change.temporary && badge(temporaryWords(change.until), "warn"),
      resumed && badge("a temporary measure ended"),
    ),
    h(
      "td",
      { class: "text kinds" },
      isRead && statusBadge(change.confirmed),
      !resumed && proof.map((name) => badge(proofWords(name))),
    ),
  );
}
