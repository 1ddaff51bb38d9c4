
// The list of sentences. Only one page of rows is in the document, and only open rows have trees.
// The address holds all that the reader has chosen, so Back, Reload and a copied link restore it.

const PAGE = 25;
const byId = id => document.getElementById(id);
const sentences = JSON.parse(byId("data").textContent);
const paired = sentences[0]?.parses.length === 2;
const sides = paired ? ["A", "B"] : ["Parse"];
const form = byId("filters"), filters = form.elements;
// `open` has the numbers of the sentences that show their trees, and `errors` the ID of the error
// that the reader has chosen in each, such as "error-12-1-0" for B's first in sentence 12.
const state = {column: 0, direction: 1, page: 0, open: new Set(), errors: new Map()};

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

// Whether an error has the chosen kind and label.
const isWanted = error =>
  [error.kind, ""].includes(filters.kind.value) && [...error.labels, ""].includes(filters.label.value);

function selected() {
  const isFiltered = filters.kind.value || filters.label.value;
  const fits = parse => (isFiltered ? parse.errors.some(isWanted) : isFaulty(parse));
  const whose = WHOSE[filters.side.value] ?? ((a, b) => a || b || !isFiltered);
  const text = filters.text.value.trim(), {letters} = searchable(text);
  const number = Number(text.match(/^(?:#|no\.?)?\s*(\d+)$/i)?.[1]);
  const isNamed = s => s.number === number || (s.id === text && text !== "");
  const {value} = COLUMNS[state.column];
  return sentences
    .filter(OUTCOMES[filters.outcome.value])
    .filter(s => whose(...s.parses.map(fits)))
    .filter(s => !text || isNamed(s) || hasWords(s.text ??= searchable(s.words.join(" ")), letters))
    .map(s => [value(s), s])
    .sort(([a, one], [b, other]) =>
      isNamed(other) - isNamed(one) || state.direction * compareValues(a, b))
    .map(([, s]) => s);
}

function errorButton(id, {kind, brackets, start, end, correction}, words) {
  const span = words.slice(start, end);
  if (span.length > 8) span.splice(4, span.length - 6, "…");
  return html("button", {id, title: "Show these words in the trees"}, html("b", {}, kind),
    ` (${brackets}) `, html("bdi", {}, span.join(" ")), correction && `: ${correction}`);
}

function showTrees(row, sentence) {
  const {number, words, parses, id} = sentence;
  const {frames, shade, centre} = linkedTrees(sentence);
  const errors = parses.flatMap((parse, side) => parse.errors.map((error, at) =>
    ({...error, side, button: errorButton(`error-${number}-${side}-${at}`, error, words)})));
  const errorList = side =>
    html("ul", {}, ...errors.filter(e => e.side === side).map(e => html("li", {}, e.button)));
  const goldKey = paired ? "?A: missing from A; ?B: from B" : "?: missing from the parse";
  const figures = frames.map((frame, index) => html("figure", {},
    html("figcaption", {}, html("b", {}, index ? sides[index - 1] : "Gold"), " ",
      index ? "×: wrong bracket; underlined: wrong tag" : goldKey),
    frame,
    index ? errorList(index - 1) : html("p", {}, id)));
  const trees = html("div", {class: "trees"}, ...figures);
  const colspan = [...row.cells].filter(cell => cell.offsetWidth).length;
  row.after(html("tr", {class: "detail"}, html("td", {colspan}, trees)));

  function choose({button, start, end}) {
    for (const other of errors) other.button.ariaPressed = other.button === button;
    shade(start, end);
  }
  for (const error of errors) {
    error.button.onclick = () => {
      choose(error);
      // Show as much as fits of all the trees, and at least the tree that has the error.
      if (trees.offsetHeight <= innerHeight) trees.scrollIntoView({block: "nearest"});
      else frames[error.side + 1].scrollIntoView({block: "nearest"});
      state.errors.set(number, error.button.id);
      remember("replaceState", error.button);
    };
  }
  // Start at the reader's own choice, or at an error that the filters ask for, or at the first
  // fault. Under "In B", those are B's.
  const side = filters.side.value.startsWith("In B") ? 1 : 0;
  const isFiltered = filters.kind.value || filters.label.value || filters.side.value;
  const chosen = errors.find(error => error.button.id === state.errors.get(number))
    ?? errors.find(error => isFiltered && error.side >= side && isWanted(error));
  const fault = figures[side + 1].querySelector(".wrong")
    ?? trees.querySelector(".wrong") ?? trees.querySelector(".missed");
  if (chosen) choose(chosen);
  else if (fault) centre(fault);
}

function addRow(sentence) {
  const [number, ...rest] = COLUMNS.map(({value, show}) => String((show ?? value)(sentence)));
  const button = html("button",
    {id: `sentence-${number}`, "aria-expanded": state.open.has(sentence.number)}, number);
  const cells = [button, ...rest].map((cell, at) => html("td", {class: COLUMNS[at].style ?? ""}, cell));
  const row = html("tr", {class: "sentence"}, ...cells);
  row.onclick = () => {
    remember("replaceState", button);
    const wasOpen = state.open.delete(sentence.number);
    button.ariaExpanded = !wasOpen;
    if (wasOpen) state.errors.delete(sentence.number), row.nextSibling.remove();
    else state.open.add(sentence.number), showTrees(row, sentence);
    remember(wasOpen ? "replaceState" : "pushState", button);
  };
  byId("rows").append(row);
  if (state.open.has(sentence.number)) showTrees(row, sentence);
}

function render() {
  const all = selected(), focused = document.activeElement.id;
  state.page = Math.max(0, Math.min(state.page, Math.ceil(all.length / PAGE) - 1));
  const first = state.page * PAGE, rows = all.slice(first, first + PAGE);
  byId("rows").classList.toggle("stacked", filters.stacked.checked || filters.fitted.checked);
  byId("rows").classList.toggle("fitted", filters.fitted.checked);
  byId("rows").replaceChildren();
  rows.forEach(addRow);
  const shown = `${first + 1}–${first + rows.length} of ${all.length}`;
  byId("shown").value = rows.length ? shown : "No sentence fits";
  byId("previous").disabled = !first;
  byId("next").disabled = first + PAGE >= all.length;
  markSorted(byId("columns").cells, state.column, state.direction);
  if (focused) focusOn(focused);
}

// Rows are made anew and buttons are disabled, so the focus may have to go to the list's heading.
function focusOn(id) {
  (byId(id) && !byId(id).disabled ? byId(id) : byId("list")).focus({preventScroll: true});
}

// Put the reader's choices in the address. On coming back to it, `control` will have the focus.
function remember(step, control) {
  const lists = {open: [...state.open], errors: [...state.errors.values()].join()};
  const chosen = [...new FormData(form), ...Object.entries({...state, ...lists})];
  const address = "#" + new URLSearchParams(chosen.filter(([, value]) => value !== ""));
  history[step]({focus: control.id}, "", address);
}

function change(changes) {
  Object.assign(state, changes);
  render();
  remember("replaceState", document.activeElement);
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
  state.errors = new Map(given.get("errors")?.split(",").map(id => [Number(id.split("-")[1]), id]));
  render();
  if (history.state?.focus) focusOn(history.state.focus);
}

function offer(select, values) {
  select.append(...[...new Set(values)].filter(Boolean).map(value => new Option(value, value)));
  select.hidden = select.length < 2;
}

const allErrors = sentences.flatMap(s => s.parses).flatMap(parse => parse.errors);
offer(filters.outcome, Object.keys(OUTCOMES));
offer(filters.kind, allErrors.map(error => error.kind).sort(compareValues));
offer(filters.label, allErrors.flatMap(error => error.labels).sort());
offer(filters.side, paired ? Object.keys(WHOSE) : []);
COLUMNS.forEach(({title, style = "", hint = "Sort"}, column) => {
  const button = html("button", {id: `column-${column}`, title: hint}, title);
  button.onclick = () =>
    change({column, direction: column === state.column ? -state.direction : 1, page: 0});
  byId("columns").append(html("th", {scope: "col", class: style}, button));
});
for (const button of document.querySelectorAll("[data-filter]")) {
  button.onclick = () => {
    remember("replaceState", button);
    filters.text.value = filters.kind.value = filters.label.value = filters.side.value = "";
    filters.outcome.selectedIndex = 0;
    filters[button.dataset.filter].value = button.textContent;
    Object.assign(state, {page: 0, errors: new Map()});
    render();
    remember("pushState", byId("list"));
    focusOn("list");
    byId("sentences").scrollIntoView();
  };
}
for (const field of form.querySelectorAll("[name]")) field.id = `${field.name}-filter`;
form.oninput = ({target}) => change(target.type === "checkbox" ? {} : {page: 0, errors: new Map()});
form.onsubmit = event => event.preventDefault();
byId("previous").onclick = () => change({page: state.page - 1});
byId("next").onclick = () => change({page: state.page + 1});
matchMedia("(max-width: 860px)").onchange = render;  // as in the style sheet
onpopstate = followAddress;
followAddress();
