// Lays the rules of one market and family out as lists, band tables and matrices.
// Each rule lands in one cell, whose table, row and column together spell out its scope.
"use strict";

const LEAST_FOR_A_TABLE = 3;
const MOST_COLUMNS = 9;

const pickFacts = (scope, keep) => Object.fromEntries(Object.entries(scope).filter(([fact]) => keep(fact)));
const namesOf = (rule) => pickFacts(rule.scope, (fact) => !isNumeric(fact));
const bandFacts = (rules) => distinct(rules.flatMap((rule) => Object.keys(rule.scope))).filter(isNumeric);
const conditionsOn = (rules, fact) => distinct(rules.map((rule) => rule.scope[fact] ?? null));
const mostVaried = (rules, facts) =>
  facts.toSorted((a, b) => conditionsOn(rules, b).length - conditionsOn(rules, a).length)[0];

/** Tables as {parameters, common, rowFacts, rows, columns, cell(row, column)}, and the rules too few for one. */
function layOut(rules) {
  const [tables, loose] = [[], []];
  // X, Y and Z are read side by side; any other parameter stands alone.
  for (const group of groupBy(rules, (rule) => (rule.parameter in LIMIT_LETTERS ? "" : rule.parameter))) {
    const plain = group.filter((rule) => !bandFacts([rule]).length);
    const banded = group.filter((rule) => bandFacts([rule]).length);
    const laid = bandTables(banded).sort((a, b) => compareScopes(a.common, b.common));
    if (plain.length && group[0].parameter in LIMIT_LETTERS) {
      // A rule that only says what the tables leave unstated belongs after them.
      laid.splice(
        plain.every((rule) => rule.status === "unknown") ? laid.length : 0,
        0,
        tabulate(plain, () => true),
      );
    } else if (plain.length >= LEAST_FOR_A_TABLE) laid.unshift(plainTable(plain));
    else loose.push(...plain);
    tables.push(...laid);
  }
  return { tables, loose };
}

/** A list; or a two-way table, if some fact makes full columns, such as single and combined orders. */
function plainTable(rules) {
  const facts = distinct(rules.flatMap((rule) => Object.keys(rule.scope)));
  const full = facts
    .map((across) => tabulate(rules, (fact) => fact !== across))
    .filter((laid) => laid.columns.length > 1 && laid.columns.length <= 4 && isFull(laid, rules))
    .filter(({ columns }) => columns.every((column) => Object.keys(column.scope).length));
  return full.toSorted((a, b) => a.rows.length - b.rows.length)[0] ?? tabulate(rules, () => true);
}

function bandTables(rules) {
  const [tables, singles] = [[], []];
  for (const subject of groupBy(rules, namesOf)) {
    const facts = bandFacts(subject);
    const down = mostVaried(subject, facts);
    const varying = facts.filter((fact) => conditionsOn(subject, fact).length > 1);
    if (varying.length > 1) tables.push(...byParameter(subject).flatMap((one) => matrices(one, down)));
    else singles.push({ rules: subject, down });
  }
  for (const alike of groupBy(singles, ({ down }) => down))
    tables.push(
      ...sharingBands(
        alike.flatMap((one) => one.rules),
        alike[0].down,
      ),
    );
  return tables;
}

/** Columns with bands of their own would leave a matrix half empty, so they get tables of their own. */
function matrices(rules, down) {
  const inRows = (fact) => fact === down;
  const whole = tabulate(rules, inRows);
  if (isFull(whole, rules)) return [whole];
  const columns = groupBy(rules, (rule) => pickFacts(rule.scope, (fact) => fact !== down));
  return groupBy(columns, (column) => bandsOf(column, down)).map((alike) => tabulate(alike.flat(), inRows));
}

const isFull = ({ rows, columns }, rules) => rules.length >= 0.75 * rows.length * columns.length;
const bandsOf = (rules, fact) =>
  conditionsOn(rules, fact)
    .map((band) => JSON.stringify(band))
    .sort();
const byParameter = (rules) => groupBy(rules.toSorted(compareParameters), (rule) => rule.parameter);

/** Subjects with the same bands that differ in one fact become the columns of a matrix. */
function sharingBands(rules, down) {
  const subjects = groupBy(rules, namesOf).sort(([a], [b]) => compareScopes(namesOf(a), namesOf(b)));
  const sideBySide = rules[0].parameter in LIMIT_LETTERS && down !== "leverage";
  const facts = sideBySide ? [] : distinct(rules.flatMap((rule) => Object.keys(namesOf(rule))));
  const mergings = facts.map((across) =>
    groupBy(subjects, (subject) => [pickFacts(namesOf(subject[0]), (fact) => fact !== across), bandsOf(subject, down)]),
  );
  const best = mergings.toSorted((a, b) => a.length - b.length)[0] ?? subjects.map((subject) => [subject]);
  const parts = best.flatMap((merged) => {
    if (merged.length === 1) return merged;
    const slices = Array.from({ length: Math.ceil(merged.length / MOST_COLUMNS) }, (_, index) => index * MOST_COLUMNS);
    return slices.flatMap((start) => byParameter(merged.slice(start, start + MOST_COLUMNS).flat()));
  });
  return parts.map((part) => tabulate(part, (fact) => fact === down));
}

/** Conditions that all the rules share go to the title, those on `inRows` facts to the rows, and the rest to the columns. */
function tabulate(rules, inRows) {
  const isCommon = (fact) => conditionsOn(rules, fact).length === 1 && !(isNumeric(fact) && inRows(fact));
  const common = pickFacts(rules[0].scope, isCommon);
  const rowOf = (rule) => pickFacts(rule.scope, (fact) => !(fact in common) && inRows(fact));
  const columnOf = (rule) => ({
    parameter: rule.parameter,
    scope: pickFacts(rule.scope, (fact) => !(fact in common) && !inRows(fact)),
  });
  const key = (row, column) => JSON.stringify([row, column]);
  const groups = groupBy(rules, (rule) => key(rowOf(rule), columnOf(rule)));
  const cells = new Map(groups.map((group) => [key(rowOf(group[0]), columnOf(group[0])), group]));
  const rows = distinct(rules.map(rowOf)).sort(compareScopes);
  return {
    parameters: byParameter(rules).map((group) => group[0].parameter),
    common,
    rowFacts: distinct(rows.flatMap(Object.keys)),
    rows,
    columns: distinct(rules.map(columnOf)).sort((a, b) => compareParameters(a, b) || compareScopes(a.scope, b.scope)),
    cell: (row, column) => cells.get(key(row, column)) ?? [],
  };
}

const PARAMETER_ORDER = Object.keys(PACK.parameters);
const compareParameters = (a, b) => PARAMETER_ORDER.indexOf(a.parameter) - PARAMETER_ORDER.indexOf(b.parameter);

/** Bands go upwards, names in the catalogue's order, and the general case before its exceptions. */
function compareScopes(a, b) {
  for (const fact of Object.keys(FACTS)) {
    const [one, other] = [a, b].map((scope) => rank(fact, scope[fact]));
    const index = one.findIndex((place, at) => place !== other[at]);
    if (index >= 0) return one[index] < other[index] ? -1 : 1;
  }
  return 0;
}

function rank(fact, condition) {
  if (condition === undefined) return [0, 0, 0];
  if (isNumeric(fact)) {
    // "2, long or short" sorts as 2.
    const { from, above, to, below } = asList(condition).at(-1);
    return [1, Number(from ?? above ?? -Infinity), Number(to ?? below ?? Infinity)];
  }
  const [first] = asList(condition.not ?? condition);
  const usual = first === FACTS[fact].default ? -1 : Object.keys(FACTS[fact].values ?? {}).indexOf(first) + 1;
  return [condition.not ? 1 : 2, usual, JSON.stringify(condition)];
}
