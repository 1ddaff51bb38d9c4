
// Finding whole words, however they were split into tokens.

const SPELLINGS = {
  "-lrb-": "(", "-rrb-": ")", "-lsb-": "[", "-rsb-": "]", "-lcb-": "{", "-rcb-": "}",
  "``": '"', "''": '"', "“": '"', "”": '"', "’": "'",
};
const SPELLED = new RegExp(Object.keys(SPELLINGS).join("|"), "g");
const DASH = /[\p{Pd}−]+/gu;  // every hyphen, dash and minus sign, and the treebank's --
const PIECE = /[\p{L}\p{M}\p{N}]+|\S/gu;

// The text without its spaces, and the offsets in it where a word may begin or end.
function searchable(text) {
  const plain = text.normalize().toLowerCase().replace(SPELLED, found => SPELLINGS[found]);
  const pieces = plain.replace(DASH, "-").replaceAll("$ $", " ").match(PIECE) ?? [];  // $ $ parts a clitic
  let end = 0;
  return {letters: pieces.join(""), edges: new Set([0, ...pieces.map(p => (end += p.length))])};
}

const hasWords = ({letters, edges}, wanted) =>
  [...edges].some(start => letters.startsWith(wanted, start) && edges.has(start + wanted.length));
