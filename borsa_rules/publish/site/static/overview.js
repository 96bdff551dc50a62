// The opening view: the newest document, and what needs a person.
"use strict";

const PREVIEW_ROWS = 12;
const FINDINGS_SHOWN = 3;
const RECENT_DOCUMENTS = 5;
// Borsa issues several editions a year, so a year of silence means that some were missed.
const STALE_AFTER_DAYS = 365;

const dayOf = (file) => file.effective ?? file.published ?? "";
const NEWEST_FIRST = groupBy(PACK.documents, (file) => file.id)
  .map(([file]) => file)
  .sort((a, b) => dayOf(a).localeCompare(dayOf(b)))
  .reverse();
const OPEN_FINDINGS = DATA.findings.filter((finding) => finding.state === "open");
const openOn = (id) => OPEN_FINDINGS.filter((finding) => finding.sources.some((source) => source.document === id));
const isWithheld = (change) => change.words.new === STATUS_WORDS.unresolved;

/** The changes that a document brought about, itself or through the Guide that prints its version. */
function changesBy({ id, series, version }) {
  const isItsGuide = (file) => file.kind === "guide" && file.series === series && file.version === version;
  const guide = version ? PACK.documents.findLast(isItsGuide) : undefined;
  return DATA.changes.filter((change) => [id, guide?.id].includes(change.document));
}

const overviewView = {
  title: "Overview",
  defaults: () => ({}),
  controls: () => [],

  results() {
    const [newest, ...earlier] = NEWEST_FIRST;
    if (!newest) return { summary: "", nodes: nothing("No document is held.") };
    const tasks = tasksForAPerson();
    return {
      summary: `on ${dateWords(TODAY)}`,
      nodes: [
        h("h2", {}, "Needs a person"),
        tasks.length ? h("ul", { class: "card tasks" }, tasks) : h("p", {}, "Nothing. No finding is open."),
        h("h2", {}, "The newest document"),
        newestCard(newest),
        earlier.length > 0 && [
          h("h2", {}, "Before it"),
          h("ul", { class: "card earlier" }, earlier.slice(0, RECENT_DOCUMENTS).map(earlierItem)),
          h("p", {}, h("a", { href: "#documents" }, "All documents")),
        ],
      ],
    };
  },
};

/** The most pressing first: open findings, values that nobody has confirmed, and a history that is out of date. */
function tasksForAPerson() {
  const task = (lead, ...rest) => h("li", {}, h("b", {}, lead), " ", rest);
  const findings = groupBy(OPEN_FINDINGS, (finding) => finding.sources[0]?.document ?? "").map((some) => {
    const id = some[0].sources[0]?.document;
    return task(
      `${id ? titleOf(id) : "The build"} has ${counted(some.length, "open finding")}.`,
      some.some((finding) => finding.withheld?.length) && "Some answers are withheld until that is settled. ",
      h("a", { href: address("findings", { state: "open", document: id }) }, "See the findings"),
      ", or run ",
      h("code", {}, "borsa-rules review --web"),
      some.slice(0, FINDINGS_SHOWN).map((finding) => h("small", {}, finding.message)),
    );
  });
  const current = PACK.rules.filter((rule) => (rule.valid_to ?? TODAY) >= TODAY);
  const unchecked = current.filter((rule) => !rule.confirmed && !["unresolved", "unknown"].includes(rule.status));
  const unconfirmed = groupBy(unchecked, (rule) => rule.sources[0].document).map((rules) => {
    const id = rules[0].sources[0].document;
    return task(
      `${titleOf(id)} has ${counted(rules.length, "unconfirmed value")}.`,
      "Check and approve it with ",
      h("code", {}, "borsa-rules review --web"),
    );
  });
  const stale =
    PACK.newest &&
    addDays(PACK.newest, STALE_AFTER_DAYS) < TODAY &&
    task(
      "Add the current Guide.",
      `Nothing held is later than ${dateWords(PACK.newest)}, and Borsa issues several editions a year.`,
    );
  return [...findings, ...unconfirmed, stale].filter(Boolean);
}

function newestCard(file) {
  const changes = changesBy(file);
  const real = changes.filter((change) => !isWithheld(change) && !["moved", "first_seen"].includes(kindOf(change)));
  const shown = real.length ? real : changes.filter((change) => !isWithheld(change));
  const days = groupBy(shown, (change) => change.effective);
  const room = { rows: shown.length <= PREVIEW_ROWS ? PREVIEW_ROWS : 0 };
  return h(
    "section",
    { class: `card day newest${dayOf(file) > TODAY ? " coming" : ""}` },
    h("h3", {}, titleOf(file.id), documentBadge(file)),
    h("p", {}, whenWords(file), " ", changeCounts(changes), "."),
    h("p", {}, pageLink(file.id, "What it changes, on one page"), signOffLink(file, " · ")),
    days.map((onOneDay) => [
      (days.length > 1 || onOneDay[0].effective !== file.effective) &&
        h("h4", {}, `From ${dateWords(onOneDay[0].effective)}`),
      groupBy(onOneDay, (change) => change.scope.market).map((some) => changeList(some, room)),
    ]),
  );
}

function earlierItem(file) {
  const about = h("small", {}, whenWords(file), " ", changeCounts(changesBy(file)), ".", signOffLink(file, " "));
  return h("li", {}, pageLink(file.id, titleOf(file.id)), documentBadge(file), about);
}

function whenWords({ effective, published }) {
  if (effective) return `${effective > TODAY ? "Takes effect on" : "In force from"} ${dateWords(effective)}.`;
  return published ? `Published on ${dateWords(published)}.` : "Undated.";
}

function changeCounts(changes) {
  const published = changes.filter((change) => !isWithheld(change));
  const [firstSeen, moves] = ["first_seen", "moved"].map((kind) => published.filter((c) => kindOf(c) === kind).length);
  const others = published.length - firstSeen - moves;
  const counts = [
    others && counted(others, "change"),
    firstSeen && `${counted(firstSeen, "value")} first seen`,
    moves && `${counted(moves, "value")} moved`,
    changes.length > published.length && `${counted(changes.length - published.length, "value")} withheld`,
  ];
  return counts.filter(Boolean).join(", ") || "No change";
}

function documentBadge({ id, approved_by: approvers = [], approved_in_part: inPart }) {
  if (openOn(id).length) return badge("needs a person", "removed");
  if (!approvers.length) return badge("not approved", "warn");
  if (inPart) return badge("approved in part", "warn");
  const byModels = approvers.every((name) => name === "model-labelled");
  return byModels ? badge("approved by models only") : badge(`approved by ${approvers.join(", ")}`, "added");
}
