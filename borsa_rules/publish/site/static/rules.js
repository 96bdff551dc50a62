// The rules in force on a day.
"use strict";

const LIMIT_HINTS = { X: "order, static", Y: "trade, static", Z: "trade, dynamic" };
const READING_HINTS = [
  "Where two rules cover a case, the more specific wins, and adjustments come on top. The look-up works that out.",
  "An empty cell does not mean that there is no limit: the rule is in another table, filtered out, or not stated.",
  "A value without ✓ is unconfirmed.",
];

const rulesView = {
  title: "Rules in force",
  defaults: () => ({ market: MARKETS[0] ?? "all", on: TODAY }),

  controls(state) {
    const families = distinct(PARAMETER_ORDER.map(familyOf)).map((family) => [family, familyWords(family)]);
    return [
      field("On", input("on", state.on, { type: "date" })),
      field("Topic", select("family", state.family, [["", "All topics"], ...families])),
      searchField(state, "leverage, JPY, iceberg"),
    ];
  },

  results(state) {
    if (!BorsaEvaluator.isDate(state.on)) return { summary: "No date", nodes: notice("bad", "Choose a date.") };
    const passing = PACK.rules.filter(
      (rule) =>
        BorsaEvaluator.inForce(rule, state.on) &&
        (!state.family || familyOf(rule.parameter) === state.family) &&
        (!state.q || matches(state.q, ruleText(rule))),
    );
    const shown = passing.filter((rule) => ["all", rule.market].includes(state.market));
    const order = (a, b) => MARKETS.indexOf(a.market) - MARKETS.indexOf(b.market) || compareParameters(a, b);
    const families = groupBy(shown.toSorted(order), (rule) => [rule.market, familyOf(rule.parameter)]);
    const legend = [...READING_HINTS, ...Object.values(MARKS).map(([mark, meaning]) => `${mark} ${capital(meaning)}.`)];
    return {
      summary: `${counted(shown.length, "rule")} on ${dateWords(state.on)}`,
      nodes: [
        marketLinks("rules", state, passing, (rule) => rule.market),
        state.on > (PACK.newest ?? state.on) &&
          notice(
            "warn",
            `The newest document held took effect on ${dateWords(PACK.newest)}. Borsa may have changed these rules since.`,
          ),
        shown.some((rule) => isCarried(rule, state.on)) &&
          notice("warn", "Editions are missing before this date: a value marked † may have changed by then."),
        (state.market === "all" ? DATA.instruments.limits > 0 : hasOwnLimits(state.market)) &&
          h("p", { class: "quiet" }, "Some instruments have limits of their own. Give an ISIN in the look-up."),
        families.length
          ? families.map((rules) => familySection(rules, state.on))
          : nothing("No rule matches this date and these filters."),
        h(
          "ul",
          { class: "legend" },
          legend.map((line) => h("li", {}, line)),
        ),
      ],
    };
  },
};

function ruleText(rule) {
  const { market, parameter, scope, adjusts } = rule;
  const names = [FACTS.market.values[market], familyWords(familyOf(parameter)), parameter, parameterWords(parameter), adjusts];
  return [...names, ...everyLabel(scope), scopeWords(scope), outcomeWords(rule)].join(" ");
}

function familySection(rules, on) {
  const groups = groupBy(rules, (rule) => rule.adjusts ?? "").sort(([a], [b]) =>
    (a.adjusts ?? "").localeCompare(b.adjusts ?? ""),
  );
  const cards = groups.flatMap((group) => {
    const { tables, loose } = layOut(group);
    const { adjusts } = group[0];
    const all = [...(loose.length ? [looseCard(loose, on)] : []), ...tables.map((laid) => tableCard(laid, on))];
    if (adjusts)
      all.forEach((card) => card.prepend(badge(ADJUSTMENT_WORDS[adjusts] ?? `Adjustment: ${adjusts}`, "moved")));
    return all;
  });
  const title = h(
    "h2",
    {},
    familyWords(familyOf(rules[0].parameter)),
    h("small", {}, marketWords(rules[0].market, on)),
  );
  return h("section", {}, title, h("div", { class: "cards" }, cards));
}

function ruleButton(rule, on) {
  return valueButton({
    words: outcomeWords(rule),
    status: rule.status,
    title: `${marketWords(rule.market, on)}: ${parameterWords(rule.parameter)}`,
    scope: scopeWords(rule.scope),
    period: periodWords(rule.valid_from, rule.valid_to),
    carried: isCarried(rule, on),
    disputed: rule.disputed,
    temporary: rule.temporary,
    resumed: rule.resumed,
    confirmed: rule.confirmed,
    confirmation: rule.status !== "unresolved" && statusWords(rule),
    lastKnown: rule.last_known_words,
    sources: rule.sources,
    lookup: { market: rule.market, parameter: rule.parameter, on, ...factsWithin(rule.scope) },
  });
}

/** Whether a rule in force repeats its conditions and adds more, even one that the search hides. */
function hasExceptions(rule, on) {
  const conditions = Object.entries(rule.scope);
  return EVALUATOR.rulesOf(rule.parameter, rule.market).some(
    (other) =>
      other.adjusts === rule.adjusts &&
      BorsaEvaluator.inForce(other, on) &&
      Object.keys(other.scope).length > conditions.length &&
      conditions.every(([fact, condition]) => JSON.stringify(other.scope[fact]) === JSON.stringify(condition)),
  );
}

function looseCard(rules, on) {
  const rows = rules
    .toSorted((a, b) => compareParameters(a, b) || compareScopes(a.scope, b.scope))
    .map((rule) => {
      const cases = capital(scopeWords(rule.scope)) || (hasExceptions(rule, on) && "Unless a narrower rule applies");
      return h(
        "tr",
        {},
        rowHead([parameterWords(rule.parameter), h("small", {}, cases)]),
        h("td", {}, ruleButton(rule, on)),
      );
    });
  return h("section", { class: "card" }, table([columnHead("Parameter"), columnHead("Value")], rows));
}

function tableCard({ parameters, common, rowFacts, rows, columns, cell }, on) {
  const band = rowFacts.length === 1 && isNumeric(rowFacts[0]) ? rowFacts[0] : null;
  const rowWords = (row) => {
    const general = columns.some((column) => cell(row, column).some((rule) => hasExceptions(rule, on)))
      ? "Otherwise"
      : "All";
    return band && row[band] ? bareWords(band, row[band]) : capital(scopeWords(row)) || general;
  };
  const head = [
    columnHead(band ? FACTS[band].meaning : "For"),
    columns.map((column) => columnHead(columnWords(column, parameters))),
  ];
  const body = rows.map((row) =>
    h(
      "tr",
      {},
      rowHead(rowWords(row)),
      columns.map((column) =>
        h(
          "td",
          {},
          cell(row, column).map((rule) => ruleButton(rule, on)),
        ),
      ),
    ),
  );
  const [name, subject] = [parameters.length === 1 ? parameterWords(parameters[0]) : "", capital(scopeWords(common))];
  const title = (name || subject) && h("h3", {}, name || subject, name && subject && h("small", {}, subject));
  return h(
    "section",
    { class: columns.length > 4 ? "card matrix" : "card" },
    title,
    table(head, body, { class: band && "banded" }),
  );
}

function columnWords({ parameter, scope }, parameters) {
  const letter = LIMIT_LETTERS[parameter];
  const conditions = Object.entries(scope).map(([fact, condition], index, all) => {
    if (isNumeric(fact) && index === all.length - 1)
      return [h("small", {}, FACTS[fact].meaning), bareWords(fact, condition)];
    return h(isNumeric(fact) ? "small" : "div", {}, capital(scopeWords({ [fact]: condition })));
  });
  if (parameters.length > 1)
    return [h("abbr", { title: parameterWords(parameter) }, letter), h("small", {}, LIMIT_HINTS[letter]), conditions];
  return conditions.length ? conditions : "Value";
}
