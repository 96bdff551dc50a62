// One question's answer across the bands of a fact, and through time. Each point comes from the evaluator.
"use strict";

const sizeOf = ({ value }) => Number(value?.up ?? value?.amount ?? NaN);
const unitOf = ({ value }) => value?.currency ?? value?.unit;

/** Neighbours with one answer become one run, as {first, last, answer}. */
function runsOfEqualAnswers(points, answerOf) {
  const found = [];
  for (const point of points) {
    const answer = answerOf(point);
    if (JSON.stringify(found.at(-1)?.answer) === JSON.stringify(answer)) found.at(-1).last = point;
    else found.push({ first: point, last: point, answer });
  }
  return found;
}

/** Figures in different units share no axis: only those in the last one's unit are drawn. */
function plottable(found) {
  const sized = found.filter(({ answer }) => !Number.isNaN(sizeOf(answer)));
  const same = sized.filter(({ answer }) => unitOf(answer) === unitOf(sized.at(-1).answer));
  return { drawn: same, most: Math.max(...same.map(({ answer }) => sizeOf(answer))) || 1 };
}

/** The number line, cut at each edge: the edges themselves, and what lies between them. */
function cutAtEdges(fact, rules) {
  const texts = rules.flatMap((rule) => asList(rule.scope[fact] ?? []).flatMap(Object.values));
  const edges = distinct(texts).sort((a, b) => a - b);
  const { whole, signed } = FACTS[fact];
  const between = (above, below) => {
    const middle = !above
      ? signed
        ? below - 1
        : below / 2
      : !below
        ? Number(above) + 1
        : (Number(above) + Number(below)) / 2;
    return {
      lower: above && { above },
      upper: below && { below },
      probe: whole ? String(Math.floor(middle)) : middle.toFixed(12),
    };
  };
  const all = edges.flatMap((edge, index) => [
    between(edges[index - 1], edge),
    { lower: { from: edge }, upper: { to: edge }, probe: edge },
  ]);
  return [...all, ...(edges.length ? [between(edges.at(-1))] : [])].filter(({ lower, upper, probe }) => {
    return BorsaEvaluator.meets(probe, { ...lower, ...upper }) && (signed || probe >= 0) && !(whole && probe % 1);
  });
}

function bandPlot(question, fact) {
  const { parameter, on, facts } = question;
  const rules = rulesBehind(parameter, facts).filter((rule) => BorsaEvaluator.inForce(rule, on));
  const answerAt = ({ probe }) => evaluatorFor(facts).lookup(parameter, on, { ...facts, [fact]: probe });
  const found = runsOfEqualAnswers(cutAtEdges(fact, rules), answerAt).filter(({ answer }) => answer.sources.length);
  if (found.length < 2) return null;
  const { drawn, most } = plottable(found);
  const rows = found.map((stretch) => {
    const range = { ...stretch.first.lower, ...stretch.last.upper };
    const bar =
      drawn.includes(stretch) &&
      svg("rect", { width: `${Math.max(0.6, (100 * sizeOf(stretch.answer)) / most)}%`, height: 12, rx: 2 });
    return h(
      "tr",
      { "aria-current": Boolean(facts[fact]) && BorsaEvaluator.meets(facts[fact], range) && "true" },
      rowHead(rangeWords(fact, range)),
      h("td", { class: "bar" }, svg("svg", { height: 12, width: "100%", "aria-hidden": "true" }, bar)),
      h("td", {}, answerButton(question, stretch.answer, scopeWords({ [fact]: range }))),
    );
  });
  const head = [columnHead(FACTS[fact].meaning), h("td"), columnHead("Value")];
  return h(
    "section",
    { class: "card bands" },
    h("h3", {}, "Across its bands", h("small", {}, `on ${dateWords(on)}`)),
    table(head, rows),
  );
}

const FRAME = { width: 560, height: 210, left: 14, right: 546, top: 40, bottom: 184 };
const CERTAINTY_WORDS = { stated: "stated", carried: "editions missing", latest: "after the newest document" };

function timePlot(question) {
  const { parameter, facts } = question;
  const rules = rulesBehind(parameter, facts);
  const turns = rules.flatMap((rule) => [
    rule.valid_from,
    rule.carried_from,
    rule.valid_to && addDays(rule.valid_to, 1),
  ]);
  const days = distinct([...turns, PACK.newest && addDays(PACK.newest, 1)].filter(Boolean)).sort();
  const all = runsOfEqualAnswers(days, (day) => evaluatorFor(facts).lookup(parameter, day, facts));
  const start = all.findIndex(({ answer }) => answer.sources.length);
  if (start < 0) return null;
  const periods = all
    .slice(start)
    .map(({ first, answer }, index) => ({ from: first, until: all[start + index + 1]?.first, answer }));
  const rows = periods.map(({ from, until, answer }) => {
    const cell = answer.sources.length ? answerButton(question, answer, "") : outcomeWords(answer);
    const to = until && addDays(until, -1);
    const span = !to ? `from ${from}` : to === from ? from : `${from} to ${to}`;
    return h(
      "tr",
      {},
      rowHead(span),
      h("td", { class: "text quiet" }, CERTAINTY_WORDS[answer.certainty]),
      h("td", {}, cell),
    );
  });
  const head = [columnHead("Period"), columnHead("Certainty", { class: "text" }), columnHead("Value")];
  return h("section", { class: "card time" }, h("h3", {}, "Through time"), timeChart(periods), table(head, rows));
}

function timeChart(periods) {
  const [first, last] = [periods[0].from, periods.at(-1).from].map(Date.parse);
  const margin = Math.max((last - first) / 7, 30 * DAY);
  const [start, end] = [first - margin / 3, last + margin];
  const x = (day) =>
    FRAME.left + ((FRAME.right - FRAME.left) * ((day ? Date.parse(day) : end) - start)) / (end - start);
  const { drawn, most } = plottable(periods.filter(({ answer }) => answer.certainty !== "carried"));
  const y = (answer) => FRAME.bottom - ((FRAME.bottom - FRAME.top) * sizeOf(answer)) / most;
  const gaps = periods
    .filter(({ answer }) => answer.certainty === "carried")
    .map(({ from, until }) => {
      const width = x(until) - x(from);
      return [
        svg("rect", { class: "gap", x: x(from), y: 8, width, height: FRAME.bottom - 8 }),
        width > 100 && svg("text", { x: x(from) + width / 2, y: FRAME.bottom - 10 }, "editions missing"),
      ];
    });
  // From the newest back, so that where labels would collide the newer one stays.
  const labels = [];
  const marks = drawn.toReversed().map(({ from, until, answer }) => {
    const [left, level] = [x(from), y(answer)];
    const line = svg("line", { class: answer.certainty, x1: left, x2: x(until), y1: level, y2: level });
    if (answer.certainty === "latest" && drawn.some((other) => other.until === from)) return line;
    const free = labels.every(
      ([otherLeft, otherLevel]) => Math.abs(otherLeft - left) > 90 || Math.abs(otherLevel - level) > 14,
    );
    if (free) labels.push([left, level]);
    const label = free && svg("text", { class: "label", x: Math.max(left, 50), y: level - 10 }, outcomeWords(answer));
    return [line, svg("circle", { cx: left, cy: level, r: 4 }), label];
  });
  return svg(
    "svg",
    {
      class: "chart",
      viewBox: `0 0 ${FRAME.width} ${FRAME.height}`,
      role: "img",
      "aria-label": "The value through time, as in the table below",
    },
    gaps,
    svg("line", { class: "axis", x1: FRAME.left, x2: FRAME.right, y1: FRAME.bottom, y2: FRAME.bottom }),
    axisLabels(start, end).map(([day, label]) => [
      svg("line", { class: "axis", x1: x(day), x2: x(day), y1: FRAME.bottom, y2: FRAME.bottom + 5 }),
      svg("text", { x: Math.min(Math.max(x(day), 28), FRAME.width - 28), y: FRAME.bottom + 19 }, label),
    ]),
    marks,
  );
}

/** At most seven of the years, or of the months where the span is short, as [day, label]. */
function axisLabels(start, end) {
  const months = [];
  for (const day = new Date(start); day.setUTCMonth(day.getUTCMonth() + 1, 1) <= end;)
    months.push(day.toISOString().slice(0, 10));
  const ticks = months.length > 30 ? months.filter((day) => day.endsWith("01-01")) : months;
  const kept = ticks.filter((_, index) => index % Math.ceil(ticks.length / 7) === 0);
  return kept.map((day) => [day, day.slice(0, months.length > 30 ? 4 : 7)]);
}
