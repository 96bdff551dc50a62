// The data with its sources put back, and the questions that several views ask of it.
"use strict";

for (const item of [...DATA.pack.rules, ...DATA.changes, ...DATA.findings, ...DATA.coverage]) {
  for (const key of ["sources", "old_sources", "leftovers"]) {
    if (item[key]) item[key] = item[key].map((number) => DATA.sources[number]);
  }
}

const PACK = DATA.pack;
const FACTS = PACK.facts;
const EVALUATOR = new BorsaEvaluator.Pack(PACK);
const hasOwnLimits = (market, parameter) =>
  DATA.instruments.topics.some((topic) => topic[0] === market && (!parameter || topic[1] === parameter));
const MARKETS = Object.keys(FACTS.market.values).filter(
  (market) => hasOwnLimits(market) || PACK.rules.some((rule) => rule.market === market),
);
// The reader's own day, so that a coming change stops being one without a new build.
const TODAY = new Date(Date.now() - new Date().getTimezoneOffset() * 60000).toISOString().slice(0, 10);
const DAY = 86400000;

const addDays = (day, days) => new Date(Date.parse(day) + days * DAY).toISOString().slice(0, 10);
const isNumeric = (fact) => FACTS[fact].type === "number";
const asList = (item) => (Array.isArray(item) ? item : [item]);
const distinct = (items) => [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
const isCarried = (rule, on) => Boolean(rule.carried_from) && rule.carried_from <= on;

/** Lists of items with equal keys, in order of first appearance. */
function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = JSON.stringify(keyOf(item));
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return [...groups.values()];
}

/** Whether every word of the search is in the text. */
function matches(search, text) {
  const folded = text.toLowerCase();
  return search
    .toLowerCase()
    .split(/\s+/)
    .every((word) => folded.includes(word));
}

const LOADING = new Map();

/** The data that a script defines; or undefined until it has loaded, and the view is then shown again. */
function loadOnDemand(name, file) {
  if (!window[name] && !LOADING.has(name)) {
    LOADING.set(name, `Loading ${file}…`);
    const failed = () => {
      LOADING.set(name, `${file} cannot be loaded. Build again to restore it.`);
      refresh();
    };
    document.head.append(h("script", { src: file, load: () => refresh(), error: failed }));
  }
  return window[name];
}

const EVALUATORS = new Map([["", EVALUATOR]]);

/** An evaluator for the general rules and one instrument's own limits; undefined while those load. */
function evaluatorFor({ isin = "" }) {
  const code = DATA.instruments.limits ? isin.trim().toUpperCase() : "";
  if (!EVALUATORS.has(code)) {
    const limits = loadOnDemand("INSTRUMENT_LIMITS", "instrument-limits.js");
    if (!limits || !Object.hasOwn(limits, code)) return limits && EVALUATOR;
    const rules = [...PACK.rules];
    for (const [ahead, rule] of limits[code].toReversed()) rules.splice(ahead, 0, rule);
    EVALUATORS.set(code, new BorsaEvaluator.Pack({ ...PACK, rules }));
  }
  return EVALUATORS.get(code);
}

/** A parameter's rules of every date, with those of the parameters that its formulas use. */
function rulesBehind(parameter, facts) {
  const rulesOf = (name) => (evaluatorFor(facts) ?? EVALUATOR).rulesOf(name, facts.market);
  const names = new Set([parameter]);
  for (const name of names) {
    for (const rule of rulesOf(name)) if (rule.formula?.of) names.add(rule.formula.of);
  }
  return [...names].flatMap(rulesOf);
}

/** Facts that fall within a scope, to start a look-up from. A condition that gives no plain example is left out. */
function factsWithin(scope) {
  const example = (fact, first) => {
    if (typeof first !== "object") return String(first);
    const above = first.above && String(Math.floor(first.above) + 1);
    const candidates = [first.to, first.from, above, first.below && String(first.below / 2)];
    return isNumeric(fact) ? candidates.find((number) => number && BorsaEvaluator.meets(number, first)) : undefined;
  };
  const facts = Object.entries(scope).map(([fact, condition]) => [fact, example(fact, asList(condition).at(0))]);
  return Object.fromEntries(facts.filter(([, value]) => value !== undefined));
}
