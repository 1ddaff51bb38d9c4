"use strict";
// Drawing a sentence's trees. Text enters the page only as text nodes, never as markup.

const LEVEL = 30, GAP = 9, MARGIN = 8, SMALLEST_SCALE = 0.8, KEY_STEP = 80;
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "12px Helvetica, Arial, sans-serif";

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

const html = (tag, attributes, ...children) =>
  fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const range = (start, end) => Array.from({length: end - start}, (_, at) => start + at);
const measure = text => ruler.measureText(text).width;

// Boxes for a tree's words and nodes, children first. `caption` gives a phrase's text and style.
function boxesOf({tags, phrases}, words, mistagged, caption) {
  const boxes = [], tops = [];  // tops[n] is the highest box so far that holds word n
  const heights = words.map(() => 0);  // how many levels are taken over each word
  function add(text, style, start, end, positions = range(start, end)) {
    const children = [...new Set(positions.map(at => tops[at]))].filter(Boolean);
    // A phrase with a gap stands above all that is in the gap, so that no labels overlap.
    const level = Math.max(...heights.slice(start, end));
    const hasGap = positions.length < end - start;
    const box = {text, style, start, end, children, level, hasGap, width: measure(text)};
    for (const at of positions) tops[at] = box;
    heights.fill(level + 1, start, end);
    boxes.push(box);
  }
  words.forEach((word, at) => {
    add(word, "word", at, at + 1);
    if (tags[at]) add(tags[at], mistagged.includes(at) ? "mistagged" : "", at, at + 1);
  });
  const narrowestFirst = [...phrases].sort((a, b) => a[2] - a[1] - (b[2] - b[1]));
  for (const [label, start, end, marks, positions] of narrowestFirst) {
    add(...(marks ? caption(label, marks) : [label, ""]), start, end, positions);
  }
  if (new Set(tops).size > 1) add("ROOT", "", 0, words.length);
  return boxes;
}

// The edges of the words. All the trees of a sentence share them, so their words line up.
function wordColumns(words, trees) {
  const widths = words.map(() => 0);
  for (const {start, end, width} of trees.flat()) {
    if (end - start === 1) widths[start] = Math.max(widths[start], width);
  }
  let right = MARGIN;
  const edges = [right, ...widths.map(width => (right += width + GAP))];
  return {edges, width: right + MARGIN};
}

function picture(boxes, columns, levels) {
  const branches = [], labels = [];
  for (const box of boxes) {
    const {children} = box, y = (levels - box.level) * LEVEL + MARGIN + 12;
    const below = children.length
      ? children.map(child => child.x) : columns.edges.slice(box.start, box.end + 1);
    const middle = (Math.min(...below) + Math.max(...below)) / 2;
    // Other phrases' branches run through a gap, so a phrase with one stands over a child instead.
    box.x = box.hasGap ? below.sort((a, b) => Math.abs(a - middle) - Math.abs(b - middle))[0] : middle;
    for (const child of children) {
      // A branch slants for one level and then drops, so only true crossings show.
      const drop = (box.level - child.level - 1) * LEVEL;
      branches.push(`M${box.x} ${y + 5}L${child.x} ${y + LEVEL - 12}v${drop}`);
    }
    const label = svg("g", {class: box.style}, svg("text", {x: box.x, y}, box.text));
    if (box.style === "wrong" || box.style === "missed") {
      const frame = {x: box.x - box.width / 2 - 3, y: y - 12, width: box.width + 6, height: 16};
      label.prepend(svg("rect", {...frame, rx: 3}));
    }
    labels.push(label);
  }
  const {width} = columns, height = levels * LEVEL + 2 * MARGIN + 16;
  const image = svg("svg", {viewBox: `0 0 ${width} ${height}`, class: "tree"},
    svg("rect", {class: "shade", height}), svg("path", {d: branches.join("")}), ...labels);
  Object.assign(image.style, {maxWidth: `${width}px`, minWidth: `${width * SMALLEST_SCALE}px`});
  return image;
}

// A frame for the gold tree and one for each parse. Their words line up, so they scroll as one.
function linkedTrees({words, gold, parses}) {
  const missedBy = parses.length > 1 ? ["", "A", "B", "AB"] : ["", ""];
  const missed = (label, marks) => [`${label} ?${missedBy[marks]}`, "missed"];
  const wrong = label => [`${label} ×`, "wrong"];
  const trees = [
    boxesOf(gold, words, [], missed),
    ...parses.map(({tree, mistagged}) => (tree ? boxesOf(tree, words, mistagged, wrong) : [])),
  ];
  const columns = wordColumns(words, trees);
  const levels = Math.max(...trees.map(boxes => boxes.at(-1)?.level ?? 0));
  const frames = trees.map(boxes => (boxes.length
    ? html("div", {class: "scroller", tabindex: 0}, picture(boxes, columns, levels))
    : html("p", {}, "No parse")));
  const scrollers = frames.filter((_, at) => trees[at].length);

  // A frame that only follows must not lead in its turn: that would cut short a smooth scroll.
  const lastSet = new Map();
  function scrollTo(left, leader) {
    for (const frame of scrollers) {
      if (frame !== leader) frame.scrollLeft = left;
      lastSet.set(frame, frame.scrollLeft);
    }
  }
  for (const frame of scrollers) {
    frame.onscroll = () => {
      if (frame.scrollLeft !== lastSet.get(frame)) scrollTo(frame.scrollLeft, frame);
    };
    frame.onkeydown = event => {
      const step = {ArrowLeft: -KEY_STEP, ArrowRight: KEY_STEP}[event.key];
      if (!step || event.altKey || event.metaKey) return;  // those mean Back and Forward
      event.preventDefault();
      scrollTo(frame.scrollLeft + step);
    };
  }

  // Bring part of a tree to the middle of its frame, or its start into view if it is wider.
  function centre(part) {
    const frame = part.closest(".scroller");
    const [inner, outer] = [part, frame].map(element => element.getBoundingClientRect());
    scrollTo(frame.scrollLeft + inner.x - outer.x - Math.max(outer.width - inner.width, 0) / 2);
  }
  function shade(start, end) {
    const x = columns.edges[start], width = columns.edges[end] - x;
    centre(scrollers.map(frame => fill(frame.querySelector(".shade"), {x, width}, []))[0]);
  }
  return {frames, shade, centre};
}
