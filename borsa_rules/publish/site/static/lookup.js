// One value for given facts, worked out by the published evaluator.
"use strict";

const STATUS_MEANINGS = {
  no_limit: "The document says that none applies.",
  not_admitted: "Such an instrument is not traded.",
  per_instrument: "See the instrument’s own Notice or reference data.",
  unresolved: "A document may have changed or dropped it, and nobody has settled that.",
  unknown: "No document held covers this case on this date.",
};

const parametersOf = (market) =>
  PARAMETER_ORDER.filter((parameter) => EVALUATOR.rulesOf(parameter, market).length || hasOwnLimits(market, parameter));

function factsAsked({ parameter, market, ...rest }) {
  const used = new Set(rulesBehind(parameter, { ...rest, market }).flatMap((rule) => Object.keys(rule.scope)));
  if (hasOwnLimits(market)) used.add("isin");
  return Object.keys(FACTS).filter((fact) => used.has(fact) || Object.hasOwn(rest, fact));
}

const lookupView = {
  title: "Look-up",
  // The facts worth asking for depend on these two.
  reshapedBy: ["market", "parameter"],
  defaults: ({ market = MARKETS[0] }) => ({
    market,
    parameter: parametersOf(market)[0] ?? PARAMETER_ORDER[0],
    on: TODAY,
  }),

  controls(state) {
    const parameters = distinct([...parametersOf(state.market), state.parameter]);
    const label = (name) =>
      PARAMETER_ORDER.includes(name) ? `${familyWords(familyOf(name))}: ${lowered(parameterWords(name))}` : name;
    return [
      field(
        "Market",
        select(
          "market",
          state.market,
          MARKETS.map((market) => [market, marketWords(market, state.on)]),
        ),
      ),
      field(
        "Parameter",
        select(
          "parameter",
          state.parameter,
          parameters.map((name) => [name, label(name)]),
        ),
      ),
      field("On", input("on", state.on, { type: "date" })),
      h(
        "div",
        { class: "facts" },
        factsAsked(state).map((fact) => field(FACTS[fact].meaning, factControl(fact, state))),
      ),
    ];
  },

  results(state) {
    // The controls stay while the date is typed, but a market's name depends on it.
    for (const option of document.querySelectorAll("#field-market option"))
      if (MARKETS.includes(option.value)) option.textContent = marketWords(option.value, state.on);
    const { parameter, on, ...facts } = state;
    const question = { parameter, on, facts };
    const evaluator = evaluatorFor(facts);
    if (!evaluator) return { summary: "No answer yet", nodes: nothing(LOADING.get("INSTRUMENT_LIMITS")) };
    let answer;
    try {
      answer = evaluator.lookup(parameter, on, facts);
    } catch (error) {
      if (!(error instanceof BorsaEvaluator.QueryError)) throw error;
      return { summary: "No answer", nodes: notice("bad", error.message) };
    }
    const plots = [
      ...factsAsked(state)
        .filter(isNumeric)
        .map((fact) => bandPlot(question, fact)),
      timePlot(question),
    ];
    return {
      summary: capital(outcomeWords(answer)),
      nodes: h("div", { class: "cards" }, answerCard(question, answer), plots),
    };
  },
};

function factControl(fact, state) {
  const spec = FACTS[fact];
  if (spec.type === "number")
    return input(fact, state[fact], { inputmode: spec.signed ? "text" : "decimal", size: 10 });
  if (fact === "isin") return input(fact, state[fact], { placeholder: "Optional", size: 14 });
  if (spec.type === "code") return input(fact, state[fact], { placeholder: spec.default ?? "ISO code", size: 10 });
  const labels = spec.values ?? { true: "yes", false: "no" };
  const blank = spec.default === undefined ? "Not given" : `Default: ${labels[spec.default]}`;
  return select(fact, state[fact], [
    ["", blank],
    ...Object.entries(labels).map(([name, label]) => [name, capital(label)]),
  ]);
}

const isConfirmable = (answer) => answer.sources.length > 0 && answer.status !== "unresolved";

function answerButton({ parameter }, answer, scope) {
  return valueButton({
    ...answer,
    words: outcomeWords(answer),
    title: parameterWords(parameter),
    scope: scope || "for the facts given",
    period: periodWords(answer.valid_from, answer.valid_to),
    carried: answer.certainty === "carried",
    confirmation: isConfirmable(answer) && statusWords(answer),
    lastKnown: lastKnownWords(answer),
  });
}

function answerCard({ parameter }, answer) {
  const missing = answer.missing?.map((fact) => lowered(FACTS[fact].meaning)).join("; ");
  return h(
    "section",
    { class: "card wide answer" },
    h("h3", {}, PACK.parameters[parameter]?.meaning ?? parameter, h("small", {}, parameter)),
    h("p", { class: `figure ${answer.status}` }, capital(outcomeWords(answer))),
    answer.last_known && h("p", { class: "last-known" }, "Last known: ", h("b", {}, lastKnownWords(answer))),
    isConfirmable(answer) && h("p", { class: "status" }, statusBadge(answer.confirmed)),
    h(
      "p",
      { class: "quiet" },
      missing ? `Give: ${missing}.` : STATUS_MEANINGS[answer.status],
      answer.valid_from && ` In force ${periodWords(answer.valid_from, answer.valid_to)}.`,
    ),
    answer.certainty === "carried" && notice("warn", capital(MARKS.carried[1]), "."),
    answer.certainty === "latest" &&
      notice(
        "warn",
        `The newest document held took effect on ${dateWords(PACK.newest)}. Borsa may have changed this since.`,
      ),
    answer.disputed && notice("warn", capital(MARKS.disputed[1]), "."),
    h("div", { class: "sources" }, answer.sources.map(sourceCard)),
  );
}
