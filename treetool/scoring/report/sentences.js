
// The list of sentences. Only one page of rows is in the document, and only open rows have trees.
// The address holds all that the reader has chosen, so Back, Reload and a copied link restore it.

const PAGE = 25;
const byId = id => document.getElementById(id);
const sentences = JSON.parse(byId("data").textContent);
const paired = sentences[0]?.parses.length === 2;
const sides = paired ? ["A", "B"] : ["Parse"];
const form = byId("filters"), filters = form.elements;
const state = {column: 0, direction: 1, page: 0, open: new Set()};

const gain = ({parses: [a, b]}) => b.f1 - a.f1;
const isFaulty = parse => parse.faults > 0 || !parse.tree;
const signed = value => (value > 0 ? "+" : "") + value.toFixed(1);
const ofEachSide = (title, column) =>
  sides.map((side, at) => ({title: paired ? `${title} ${side}` : title, ...column(at)}));

// A narrow window leaves out the "minor" columns.
const COLUMNS = [
  {title: "No.", value: s => s.number},
  {title: "Sentence", value: s => s.words.join(" ")},
  {title: "Words", value: s => s.words.length, style: "minor"},
  ...ofEachSide("F1", at => ({
    value: s => s.parses[at].f1,
    show: s => (s.parses[at].tree ? s.parses[at].f1.toFixed(1) : "failed"),
  })),
  ...(paired ? [{title: "B − A", value: gain, show: s => signed(gain(s))}] : []),
  ...ofEachSide("Faults", at => (
    {value: s => s.parses[at].faults, style: "minor", hint: "Wrong and missing brackets"})),
];
const OUTCOMES = {
  "All sentences": () => true,
  "With errors": s => s.parses.some(isFaulty),
  "Without errors": s => !s.parses.some(isFaulty),
  "Failed parses": s => s.parses.some(parse => !parse.tree),
  ...(paired && {"A is better": s => gain(s) < 0, "B is better": s => gain(s) > 0}),
};
// Which sentences to list, given whether each parse has the chosen kind of error and label.
const WHOSE = {
  "In A": a => a,
  "In B": (a, b) => b,
  "In A, not B": (a, b) => a && !b,
  "In B, not A": (a, b) => b && !a,
  "In both": (a, b) => a && b,
};
const kindsOf = parse => parse.errors.map(([kind]) => kind);

function selected() {
  const [kind, label, side] = [filters.kind.value, filters.label.value, filters.side.value];
  const fits = parse => isFaulty(parse)
    && (!kind || kindsOf(parse).includes(kind)) && (!label || parse.labels.includes(label));
  const whose = WHOSE[side] ?? ((a, b) => a || b || !(kind || label));
  const text = filters.text.value.trim(), {letters} = searchable(text);
  const {value} = COLUMNS[state.column];
  return sentences
    .filter(OUTCOMES[filters.outcome.value])
    .filter(s => whose(...s.parses.map(fits)))
    .filter(s => !text || s.id === text || hasWords(s.text ??= searchable(s.words.join(" ")), letters))
    .map(s => [value(s), s])
    .sort(([a], [b]) => state.direction * compareValues(a, b))
    .map(([, s]) => s);
}

function errorList({words}, {errors}, pointAt) {
  return html("ul", {}, ...errors.map(([kind, brackets, start, end]) => {
    const span = words.slice(start, end);
    if (span.length > 8) span.splice(4, span.length - 6, "…");
    const button = html("button", {title: "Show these words in the trees", "data-kind": kind},
      html("b", {}, kind), ` (${brackets}) `, html("bdi", {}, span.join(" ")));
    button.onclick = () => pointAt(button, start, end);
    return html("li", {}, button);
  }));
}

function showTrees(row, sentence) {
  const {frames, shade, centre} = linkedTrees(sentence);
  function pointAt(button, start, end) {
    for (const other of trees.querySelectorAll("li button")) other.ariaPressed = other === button;
    shade(start, end);
  }
  const goldKey = paired ? "?A: missing from A; ?B: from B" : "?: missing from the parse";
  const trees = html("div", {class: "trees"}, ...frames.map((frame, index) => html("figure", {},
    html("figcaption", {}, html("b", {}, index ? sides[index - 1] : "Gold"), " ",
      index ? "×: wrong bracket; underlined: wrong tag" : goldKey),
    frame,
    index ? errorList(sentence, sentence.parses[index - 1], pointAt) : html("p", {}, sentence.id))));
  const colspan = [...row.cells].filter(cell => cell.offsetWidth).length;
  row.after(html("tr", {class: "detail"}, html("td", {colspan}, trees)));
  // Start at an error of the chosen kind, or else at the first fault.
  const errors = [...trees.querySelectorAll("li button")];
  const chosen = errors.find(error => error.dataset.kind === filters.kind.value);
  const fault = trees.querySelector(".wrong") ?? trees.querySelector(".missed");
  if (chosen) chosen.click();
  else if (fault) centre(fault);
}

function addRow(sentence) {
  const [number, ...rest] = COLUMNS.map(({value, show}) => String((show ?? value)(sentence)));
  const button = html("button", {"aria-expanded": state.open.has(sentence.number)}, number);
  const cells = [button, ...rest].map((cell, at) => html("td", {class: COLUMNS[at].style ?? ""}, cell));
  const row = html("tr", {class: "sentence"}, ...cells);
  row.onclick = () => {
    const wasOpen = state.open.delete(sentence.number);
    button.ariaExpanded = !wasOpen;
    if (wasOpen) row.nextSibling.remove();
    else state.open.add(sentence.number), showTrees(row, sentence);
    history[wasOpen ? "replaceState" : "pushState"](null, "", address());
  };
  byId("rows").append(row);
  if (state.open.has(sentence.number)) showTrees(row, sentence);
}

function render() {
  const all = selected();
  state.page = Math.max(0, Math.min(state.page, Math.ceil(all.length / PAGE) - 1));
  const first = state.page * PAGE, rows = all.slice(first, first + PAGE);
  byId("rows").classList.toggle("stacked", filters.stacked.checked || filters.fitted.checked);
  byId("rows").classList.toggle("fitted", filters.fitted.checked);
  byId("rows").replaceChildren();
  rows.forEach(addRow);
  const range = `${first + 1}–${first + rows.length} of ${all.length}`;
  byId("shown").value = rows.length ? range : "No sentence fits";
  byId("previous").disabled = !first;
  byId("next").disabled = first + PAGE >= all.length;
  markSorted(byId("columns").cells, state.column, state.direction);
}

function address() {
  const chosen = [...new FormData(form), ...Object.entries({...state, open: [...state.open]})];
  return "#" + new URLSearchParams(chosen.filter(([, value]) => value !== ""));
}

function change(changes, step = "replaceState") {
  Object.assign(state, changes);
  render();
  history[step](null, "", address());
}

// Anyone can type an address, so a value that is not on offer gives way to the default.
function followAddress() {
  const given = new URLSearchParams(location.hash.slice(1));
  for (const field of form.querySelectorAll("[name]")) {
    if (field.type === "checkbox") field.checked = given.has(field.name);
    else field.value = given.get(field.name) ?? "";
    if (field.selectedIndex < 0) field.selectedIndex = 0;
  }
  const [column, direction, page] = ["column", "direction", "page"].map(n => parseInt(given.get(n)));
  const firstFaulty = sentences.slice(0, PAGE).filter(OUTCOMES["With errors"]).slice(0, 1);
  const open = given.get("open")?.split(",").map(Number) ?? firstFaulty.map(s => s.number);
  state.column = COLUMNS[column] ? column : 0;
  Object.assign(state, {direction: direction < 0 ? -1 : 1, page: page || 0, open: new Set(open)});
  render();
}

function offer(select, values) {
  select.append(...[...new Set(values)].filter(Boolean).map(value => new Option(value, value)));
  select.hidden = select.length < 2;
}

const parses = sentences.flatMap(s => s.parses);
offer(filters.outcome, Object.keys(OUTCOMES));
offer(filters.kind, parses.flatMap(kindsOf).sort(compareValues));
offer(filters.label, parses.flatMap(parse => parse.labels).sort());
offer(filters.side, paired ? Object.keys(WHOSE) : []);
COLUMNS.forEach(({title, style = "", hint = "Sort"}, column) => {
  const button = html("button", {title: hint}, title);
  button.onclick = () =>
    change({column, direction: column === state.column ? -state.direction : 1, page: 0});
  byId("columns").append(html("th", {scope: "col", class: style}, button));
});
for (const button of document.querySelectorAll("[data-filter]")) {
  button.onclick = () => {
    filters.text.value = filters.kind.value = filters.label.value = filters.side.value = "";
    filters.outcome.selectedIndex = 0;
    filters[button.dataset.filter].value = button.textContent;
    change({page: 0}, "pushState");
    byId("sentences").scrollIntoView();
  };
}
form.oninput = ({target}) => change(target.type === "checkbox" ? {} : {page: 0});
form.onsubmit = event => event.preventDefault();
byId("previous").onclick = () => change({page: state.page - 1});
byId("next").onclick = () => change({page: state.page + 1});
matchMedia("(max-width: 860px)").onchange = render;  // as in the style sheet
onpopstate = followAddress;
followAddress();
