// Runs test vectors through the evaluator. Exits 1 if any fails.
//   node run-vectors.cjs [FILE...]    by default, the two files beside this one
"use strict";
const { readFileSync } = require("node:fs");
const { basename, dirname, resolve } = require("node:path");
const { isDeepStrictEqual } = require("node:util");
const { Pack, QueryError } = require("./evaluator.cjs");

const read = (file) => JSON.parse(readFileSync(file, "utf8"));

function answer(pack, { parameter, on, facts }) {
  try {
    return pack.lookup(parameter, on, facts);
  } catch (error) {
    if (error instanceof QueryError) return { error: true };
    throw error;
  }
}

function run(file) {
  const suite = read(file);
  const pack = new Pack(typeof suite.pack === "string" ? read(resolve(dirname(file), suite.pack)) : suite.pack);
  const failed = suite.vectors.filter((vector) => {
    const got = answer(pack, vector);
    const wrong = Object.entries(vector.expect).some(([key, item]) => !isDeepStrictEqual(got[key], item));
    if (wrong) console.error(`FAILED ${JSON.stringify(vector)}\n   got ${JSON.stringify(got)}`);
    return wrong;
  });
  console.log(`${basename(file)}: ${suite.vectors.length - failed.length} of ${suite.vectors.length} passed`);
  return failed.length === 0;
}

const named = process.argv.slice(2);
for (const file of named.length
  ? named
  : ["conformance.json", "vectors.json"].map((name) => resolve(__dirname, name))) {
  try {
    if (!run(file)) process.exitCode = 1;
  } catch (error) {
    console.error(`error: ${file}: ${error.message}`);
    process.exitCode = 1;
  }
}
