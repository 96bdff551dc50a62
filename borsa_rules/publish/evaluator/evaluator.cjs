// Evaluates a rule pack as docs/pack-format.md lays down, in Node or a browser, with no dependency.
//   const pack = new BorsaEvaluator.Pack(JSON.parse(text));
//   pack.lookup("price_limit.trade_static", "2021-04-26", { market: "mta", instrument: "share" });
const BorsaEvaluator = (() => {
  "use strict";
  const FIGURES = ["amount", "up", "down"];
  const DEEPEST_FORMULA = 8;
  const FIRST_DAY = "0001-01-01";
  const listed = (item) => (Array.isArray(item) ? item : [item]);
  const fold = (name) =>
    String(name)
      .trim()
      .toLowerCase()
      .replace(/[\s-]+/g, "_");
  const own = (object, key) => (object && Object.hasOwn(object, key) ? object[key] : undefined);

  // Every pack takes an ISIN, though it declares the fact only if a rule names one.
  const ISIN = { type: "code", length: 12, digits: true, default: "NONE" };

  class QueryError extends Error {}

  // A decimal is [digits, places], so that no figure passes through a float.
  function decimal(text) {
    const [, sign, whole, part = ""] = /^([+-]?)(\d{0,18})(?:\.(\d*))?$/.exec(String(text).trim()) ?? [];
    if (!whole && !part) throw new QueryError(`${JSON.stringify(text)} is not a number such as 1234.5`);
    return [BigInt(sign + whole + part), part.length];
  }

  function compare(one, other) {
    const [[a, aPlaces], [b, bPlaces]] = [decimal(one), decimal(other)];
    return Math.sign(Number(a * 10n ** BigInt(bPlaces) - b * 10n ** BigInt(aPlaces)));
  }

  function times(one, other) {
    const [[a, aPlaces], [b, bPlaces]] = [decimal(one), decimal(other)];
    const [product, places] = [a * b, aPlaces + bPlaces];
    const digits = String(product < 0n ? -product : product).padStart(places + 1, "0");
    const point = digits.length - places;
    return `${product < 0n ? "-" : ""}${digits.slice(0, point)}.${digits.slice(point)}`.replace(/\.?0*$/, "");
  }

  const scaled = (value, factor) =>
    Object.fromEntries(
      Object.entries(value).map(([key, item]) => [key, FIGURES.includes(key) ? times(item, factor) : item]),
    );

  function isDate(text) {
    const time = /^\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) : NaN;
    return !Number.isNaN(time) && new Date(time).toISOString().startsWith(text);
  }

  // 1. Settle the facts
  function readFact(fact, spec, value) {
    const refuse = (cause) => {
      throw new QueryError(`${fact}: ${JSON.stringify(value)} is ${cause}`);
    };
    const text = String(value).trim();
    if (spec.type === "number") {
      const [digits, places] = decimal(text);
      if (digits < 0n && !spec.signed) refuse("negative");
      return spec.whole && digits % 10n ** BigInt(places) ? refuse("not a whole number") : text;
    }
    if (spec.type === "boolean")
      return own({ true: true, false: false }, fold(text)) ?? refuse("neither true nor false");
    if (spec.type === "code") {
      const signs = spec.digits ? /^[a-z0-9]+$/i : /^[a-z]+$/i;
      return signs.test(text) && text.length === spec.length ? text.toUpperCase() : refuse("not an ISO code");
    }
    return (own(spec.values, fold(text)) ?? own(spec.aliases, fold(text))) === undefined
      ? refuse("unknown")
      : fold(text);
  }

  function settle(pack, facts) {
    const [given, specs] = [{}, { isin: ISIN, ...pack.facts }];
    for (const [key, value] of Object.entries(facts)) {
      const [fact, spec] = [fold(key), own(specs, fold(key))];
      if (!spec) throw new QueryError(`unknown fact ${JSON.stringify(key)}`);
      if (value === null || value === undefined || String(value).trim() === "") continue;
      if (Object.hasOwn(given, fact)) throw new QueryError(`${fact} is given twice`);
      given[fact] = readFact(fact, spec, value);
    }
    const possible = {};
    for (const [fact, spec] of Object.entries(specs)) {
      const value = own(given, fact) ?? spec.default ?? spec.assumed;
      if (value !== undefined) possible[fact] = [value];
    }
    for (const [fact, value] of Object.entries(given)) {
      for (const [other, meant] of Object.entries(own(specs[fact].aliases, value) ?? {})) {
        if (other === fact || !(other in given)) possible[other] = [meant];
      }
    }
    for (const [fact, spec] of Object.entries(specs)) {
      const open = spec.open?.find(({ value, market }) => value === given[fact] && market === possible.market?.[0]);
      if (open) possible[fact] = open.means;
    }
    for (const [fact, number] of Object.entries(given)) {
      const { implies } = specs[fact];
      if (!implies || implies.fact in given || implies.except_markets?.includes(possible.market?.[0])) continue;
      const reached = Object.entries(implies.from).filter(([, start]) => compare(number, start) >= 0);
      const [name] = reached.sort(([, a], [, b]) => compare(b, a))[0] ?? [];
      if (name) possible[implies.fact] = [name];
    }
    for (const { when, then } of pack.implications) {
      if (!Object.entries(when).every(([fact, names]) => possible[fact]?.every((name) => names.includes(name))))
        continue;
      for (const [fact, names] of Object.entries(then)) {
        const left = (possible[fact] ?? names).filter((name) => names.includes(name));
        if (left.length) possible[fact] = left;
      }
    }
    return { given, possible };
  }

  // 2. Select a rule
  const EDGES = { from: [0, 1], above: [1], to: [-1, 0], below: [-1] };
  const inRange = (number, range) =>
    Object.entries(EDGES).every(([edge, signs]) => !(edge in range) || signs.includes(compare(number, range[edge])));

  function meets(value, condition) {
    if (condition.not) return !listed(condition.not).includes(value);
    return listed(condition).some((item) => (typeof item === "object" ? inRange(value, item) : item === value));
  }

  /** The facts that leave the rule open, or null if it fails. */
  function openFacts(rule, possible) {
    const open = [];
    for (const [fact, condition] of Object.entries(rule.scope)) {
      const met = possible[fact]?.map((value) => meets(value, condition));
      if (met && !met.includes(true)) return null;
      if (!met || met.includes(false)) open.push(fact);
    }
    return open;
  }

  function meaning({ status, value, formula }) {
    const sorted = (object) => Object.entries(object ?? {}).sort();
    const derived = formula && [times(formula.factor, 1), formula.of, sorted(formula.with)];
    return JSON.stringify([status, sorted(value && scaled(value, 1)), derived ?? null]);
  }

  /** {rule}, {missing}, or {} if there is no rule. */
  function select(candidates, possible) {
    let left = [];
    for (const rule of candidates) {
      const open = openFacts(rule, possible);
      if (open) left.push({ rule, open });
      if (open?.length === 0) break;
    }
    const general = left.filter(({ open }) => !open.includes("segment"));
    if (general.length) left = general;
    const last = left.at(-1);
    if (!last) return {};
    if (!last.open.length && left.every(({ rule }) => meaning(rule) === meaning(last.rule))) return { rule: last.rule };
    return { missing: [...new Set(left.flatMap(({ open }) => open))].sort() };
  }

  // 3. Work out the value
  const lacking = (missing) => ({ status: "missing_facts", value: null, used: [], missing });
  const stated = (rule, used) => ({ status: rule.status, value: rule.value ? scaled(rule.value, 1) : null, used });
  const inForce = (rule, on) => (rule.valid_from ?? on) <= on && on <= (rule.valid_to ?? on);
  const dayBefore = (day) => new Date(Date.parse(day) - 86400000).toISOString().slice(0, 10);
  const daysOf = (rules, key) => rules.flatMap((rule) => rule[key] ?? []).sort();

  function derive(base, { factor, of }, parameter) {
    const value = scaled(base, factor);
    if (!of.startsWith("price_limit.") || parameter.startsWith("price_limit.")) return value;
    const { up, down, ...rest } = value;
    return up === down ? { ...rest, amount: up } : { ...value, amount: up };
  }

  class Pack {
    #rules = new Map();
    // By parameter, market and ISIN, with each rule's place: there may be tens of thousands for single instruments.
    #byIsin = new Map();

    constructor(data) {
      if (data?.format !== 1) throw new Error("this is not a rule pack of format 1");
      this.data = data;
      const add = (map, key, item) => (map.get(key) ?? map.set(key, []).get(key)).push(item);
      data.rules.forEach((rule, place) => {
        const [key, isin] = [`${rule.parameter} ${rule.market}`, rule.scope.isin];
        add(this.#rules, key, rule);
        for (const name of isin && !isin.not ? listed(isin) : [""]) add(this.#byIsin, `${key} ${name}`, place);
      });
    }

    /** Of every date, in the order in which they are tried. */
    rulesOf(parameter, market) {
      return this.#rules.get(`${parameter} ${market}`) ?? [];
    }

    #resolve(parameter, on, facts, depth) {
      const { given, possible } = settle(this.data, facts);
      if (possible.market?.length !== 1) return lacking(["market"]);
      const rules = ["", ...(possible.isin ?? [])]
        .flatMap((isin) => this.#byIsin.get(`${parameter} ${possible.market[0]} ${isin}`) ?? [])
        .sort((a, b) => a - b)
        .map((place) => this.data.rules[place])
        .filter((rule) => inForce(rule, on));
      const { rule, missing } = select(
        rules.filter((one) => !one.adjusts),
        possible,
      );
      if (missing) return lacking(missing);
      if (!rule) return { status: "unknown", value: null, used: [] };
      let result = stated(rule, [rule]);
      if (rule.formula) {
        if (depth >= DEEPEST_FORMULA) return { ...result, status: "unresolved" };
        const base = this.#resolve(rule.formula.of, on, { ...given, ...rule.formula.with }, depth + 1);
        if (base.missing) return base;
        const value = base.value && derive(base.value, rule.formula, parameter);
        result = { status: base.status, value, used: [rule, ...base.used] };
      }
      for (const group of [...new Set(rules.map((one) => one.adjusts).filter(Boolean))].sort()) {
        if (result.status !== "ok") break;
        const found = select(
          rules.filter((one) => one.adjusts === group),
          possible,
        );
        if (found.missing) return lacking(found.missing);
        if (!found.rule) continue;
        const [before, factor] = [result.value, found.rule.formula?.factor];
        result = stated(found.rule, [...result.used, found.rule]);
        if (factor) result.value = scaled(before, factor);
      }
      return result;
    }

    /** The value or the status that an unresolved question had before, or null if it had neither. */
    #lastKnown(parameter, on, facts) {
      const { status, value, used } = this.#resolve(parameter, on, facts, 0);
      if (status !== "unresolved") return value ?? (["unknown", "missing_facts"].includes(status) ? null : { status });
      const start = daysOf(used, "valid_from").at(-1);
      return start > FIRST_DAY ? this.#lastKnown(parameter, dayBefore(start), facts) : null;
    }

    // 4. Describe the answer
    lookup(parameter, on, facts) {
      if (!own(this.data.parameters, fold(parameter)))
        throw new QueryError(`unknown parameter ${JSON.stringify(parameter)}`);
      if (!isDate(on)) throw new QueryError(`${JSON.stringify(on)} is not a date such as 2021-04-26`);
      const { status, value, used, missing } = this.#resolve(fold(parameter), on, facts, 0);
      const days = (key) => daysOf(used, key);
      const held = on > (this.data.newest ?? on) ? "latest" : "stated";
      return {
        status,
        value,
        valid_from: days("valid_from").at(-1) ?? null,
        valid_to: days("valid_to")[0] ?? null,
        certainty: used.length ? (days("carried_from").some((day) => day <= on) ? "carried" : held) : null,
        disputed: used.some((rule) => rule.disputed),
        confirmed: used.length > 0 && used.every((rule) => rule.confirmed === true),
        sources: structuredClone(used.flatMap((rule) => rule.sources)),
        ...(status === "unresolved" && { last_known: this.#lastKnown(fold(parameter), on, facts) }),
        ...(missing && { missing }),
      };
    }
  }

  return { Pack, QueryError, inForce, isDate, meets };
})();

if (typeof module === "object") module.exports = BorsaEvaluator;
