// Answers the requests that oracle.rs describes, with RegExp.
// @ts-check
"use strict";

/** @typedef {{patterns: string[], texts: string[], remove: boolean}} Batch */

/**
 * A literal, /source/flags, or else a source without flags.
 * @param {string} text
 * @returns {RegExp | null}
 */
function compile(text) {
  const literal = /^\/(?!\*)((?:\\[^]|\[(?:\\[^]|[^\]\\])*\]|[^/\\[])+)\/([dgimsuvy]*)$/.exec(text);
  try {
    return literal ? new RegExp(literal[1], literal[2]) : new RegExp(text);
  } catch (error) {
    if (error instanceof SyntaxError) return null;
    throw error;
  }
}

/**
 * @param {string} text
 * @param {Batch} request
 * @returns {string | null}
 */
function answer(text, request) {
  const pattern = compile(text);
  if (!pattern) return null;
  const flags = pattern.flags.replace(/[gy]/g, "");
  if (request.remove) {
    return request.texts.map((subject) => subject.replace(new RegExp(pattern, flags + "g"), "")).join("");
  }
  const whole = new RegExp(`(?:${pattern.source})(?![\\s\\S])`, flags + "y");
  const digits = [whole, pattern].flatMap((regex) =>
    request.texts.map((subject) => {
      regex.lastIndex = 0;
      return Number(regex.test(subject));
    }),
  );
  return digits.join("");
}

/** @type {Batch[]} */
const requests = JSON.parse(require("fs").readFileSync(0, "utf8"));
const answers = requests.flatMap((request) => request.patterns.map((text) => answer(text, request)));
console.log(JSON.stringify({ unicode: process.versions.unicode, answers }));
