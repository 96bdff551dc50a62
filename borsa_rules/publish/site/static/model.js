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
const MARKETS = Object.keys(FACTS.market.values).filter((market) => PACK.rules.some((rule) => rule.market === market));
// The reader's own day, so that a coming change stops being one without a new build.
const TODAY = new Date(Date.now() - new Date().getTimezoneOffset() * 60000).toISOString().slice(0, 10);
const DAY = 86400000;

const addDays = (day, days) => new Date(Date.parse(day) + days * DAY).toISOString().slice(0, 10);
const isNumeric = (fact) => FACTS[fact].type === "number";
const listed = (item) => (Array.isArray(item) ? item : [item]);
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

/** A parameter's rules of every date, with those of the parameters that its formulas use. */
function rulesBehind(parameter, market) {
  const names = new Set([parameter]);
  for (const name of names) {
    for (const rule of EVALUATOR.rulesOf(name, market)) if (rule.formula?.of) names.add(rule.formula.of);
  }
  return [...names].flatMap((name) => EVALUATOR.rulesOf(name, market));
}

/** Facts that fall within a scope, to start a look-up from. A condition that gives no plain example is left out. */
function factsWithin(scope) {
  const example = (fact, first) => {
    if (typeof first !== "object") return String(first);
    const above = first.above && String(Math.floor(first.above) + 1);
    const candidates = [first.to, first.from, above, first.below && String(first.below / 2)];
    return isNumeric(fact) ? candidates.find((number) => number && BorsaEvaluator.meets(number, first)) : undefined;
  };
  const facts = Object.entries(scope).map(([fact, condition]) => [fact, example(fact, listed(condition).at(0))]);
  return Object.fromEntries(facts.filter(([, value]) => value !== undefined));
}
