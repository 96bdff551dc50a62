// Values, conditions and sources in a trader's words.
"use strict";

const STATUS_WORDS = {
  no_limit: "no limit",
  not_admitted: "not admitted",
  per_instrument: "set for each instrument",
  unresolved: "unresolved",
  unknown: "not stated",
  missing_facts: "depends on more facts",
};
const UNIT_WORDS = { percent: "%", ems: " × EMS", multiple: " times", price: "", count: "", ratio: "" };
const LANGUAGES = { it: "Italian", en: "English" };
const ADJUSTMENT_WORDS = { stress: "Adjustment under stress or easing", price: "Adjustment for price" };
const PROOF_WORDS = { old_value: "old value matched", both_languages: "both languages agree", ruling: "a ruling" };
const LIMIT_LETTERS = {
  "price_limit.order_static": "X",
  "price_limit.trade_static": "Y",
  "price_limit.trade_dynamic": "Z",
};
const FAMILY_WORDS = {
  price_limit: "Price limits",
  order: "Order size",
  fill_any: "Fill-in-any-case orders",
  tick: "Ticks",
  iceberg: "Iceberg orders",
  negotiated: "Negotiated trades",
  rfq: "Requests for quote",
  cpi: "CPI orders",
  interest: "Non-binding interests",
  quoting: "Quoting duties",
  stress: "Stressed markets",
  otr: "Order-to-trade ratio",
  auction: "Auctions",
  error_trade: "Error trades",
};

const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const spaced = (name) => name.replaceAll("_", " ");
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const numberWords = (text) => text.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
/** The name that a market had on a day. */
const marketWords = (market, on) =>
  FACTS.market.renamed?.[market]?.findLast((renaming) => renaming.from <= on)?.name ??
  FACTS.market.values[market].split(" (")[0];
const titleOf = (id) => (Object.hasOwn(DATA.titles, id) ? DATA.titles[id] : id);
const familyOf = (parameter) => parameter.split(".")[0];
const familyWords = (family) => FAMILY_WORDS[family] ?? capital(spaced(family));
const parameterWords = (parameter) => PACK.parameters[parameter].meaning;
const proofWords = (name) => PROOF_WORDS[name] ?? spaced(name);
const confirmationWords = (confirmed) => (confirmed ? "confirmed" : "unconfirmed");
const statusWords = ({ confirmed, proof = [] }) => [confirmationWords(confirmed), ...proof.map(proofWords)].join(", ");
const CONFIRMED_MEANS = "its document’s changeset is approved, two authors agree on it, or it is a ruling";

const DATE_FORMAT = new Intl.DateTimeFormat("en-GB", { dateStyle: "long", timeZone: "UTC" });
const dateWords = (day) => DATE_FORMAT.format(Date.parse(day));
const periodWords = (from, to) =>
  from === to ? `on ${dateWords(from)}` : `from ${dateWords(from)}${to ? ` to ${dateWords(to)}` : ""}`;
const temporaryWords = (until) => `temporary, until ${until ? dateWords(until) : "further notice"}`;

/** The value, formula or status of a rule or of an answer, in words. */
function outcomeWords({ status, value, formula }) {
  if (status !== "ok") return STATUS_WORDS[status];
  if (formula) {
    const given = formula.with ? ` for ${scopeWords(formula.with)}` : "";
    const input = formula.of
      ? (LIMIT_LETTERS[formula.of] ?? lowered(parameterWords(formula.of)))
      : "the usual value";
    return `${formula.factor} × ${input}${given}`;
  }
  if (value.up) {
    const [up, down] = [value.up, value.down].map(numberWords);
    return up === down ? `±${up}%` : `+${up}% / -${down}%`;
  }
  if (!value.amount) return value.figures?.length ? `in prose (${value.figures.join(", ")})` : "in prose";
  const unit = value.currency ?? value.unit;
  const name = value.amount === "1" && unit !== "tps" ? unit.replace(/s$/, "") : unit;
  return numberWords(value.amount) + (UNIT_WORDS[unit] ?? ` ${spaced(name)}`);
}

/** The last known value of an answer, or nothing if it has none. */
const lastKnownWords = ({ last_known: before }) =>
  before && outcomeWords(before.status ? before : { status: "ok", value: before });

function rangeWords(fact, range) {
  let { from, above, to, below } = range;
  if (FACTS[fact].whole && above) [from, above] = [String(Math.floor(above) + 1), undefined];
  [from, above, to, below] = [from, above, to, below].map((edge) => edge && numberWords(edge));
  if (from && to) return from === to ? from : `${from} to ${to}`;
  const lower = from ? `from ${from}` : above ? `above ${above}` : "";
  const upper = to ? `${lower ? "to" : "up to"} ${to}` : below ? `${lower ? "to " : ""}below ${below}` : "";
  return `${lower} ${upper}`.trim() || "any";
}

/** Without the name of a numeric fact, for under a heading that gives it. */
function bareWords(fact, condition) {
  const spec = FACTS[fact];
  if (spec.type === "number")
    return asList(condition)
      .map((range) => rangeWords(fact, range))
      .join(" or ");
  if (spec.type === "boolean")
    return asList(condition)
      .map((yes) => (yes ? lowered(spec.meaning) : (spec.otherwise ?? `not ${lowered(spec.meaning)}`)))
      .join(" or ");
  const names = asList(condition.not ?? condition);
  return (condition.not ? "other than " : "") + (spec.values ? labelsOf(spec, names) : names).join(", ");
}

/** A group's label stands for its names where all of them are there. */
function labelsOf({ groups = {}, values }, names) {
  const [left, labels] = [new Set(names), []];
  for (const [label, members] of Object.entries(groups)) {
    if (!members.every((name) => left.has(name))) continue;
    members.forEach((name) => left.delete(name));
    labels.push(label);
  }
  return [
    ...labels,
    ...Object.keys(values)
      .filter((name) => left.has(name))
      .map((name) => values[name]),
  ];
}

/** For the search, which must find a name that a group's label stands in for. */
const everyLabel = (scope) =>
  Object.entries(scope).flatMap(([fact, condition]) => asList(condition).map((name) => FACTS[fact].values?.[name]));

/** Text for the middle of a sentence. A name such as SPAC or EuroTLX keeps its capital. */
const lowered = (text) => (/^\S+\p{Lu}/u.test(text) ? text : text.charAt(0).toLowerCase() + text.slice(1));

function scopeWords(scope) {
  // The instruments lead, and a yes or no follows them.
  const isFlag = ([fact]) => FACTS[fact].type === "boolean";
  const words = Object.entries(scope)
    .sort((a, b) => isFlag(a) - isFlag(b))
    .map(([fact, condition]) => {
      const named = ["number", "code"].includes(FACTS[fact].type);
      return (named ? `${lowered(FACTS[fact].meaning)} ` : "") + bareWords(fact, condition);
    });
  return words.join("; ");
}

function placeWords({ section, page, line, ruling }) {
  const whole = ruling ? "by a ruling" : "the whole document";
  const place = page ? `page ${page}` : line ? `transcript line ${line}` : whole;
  return section ? `section ${section}, ${place}` : place;
}
