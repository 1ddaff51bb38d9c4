
// Sorting the tables of labels and kinds, which are in the page already.

function markSorted(headings, column, direction) {
  const order = direction > 0 ? "ascending" : "descending";
  [...headings].forEach((cell, at) => (cell.ariaSort = at === column ? order : "none"));
}

const compareValues = (a, b) => a.localeCompare?.(b) ?? a - b;

for (const {tHead, tBodies: [body]} of document.querySelectorAll(".breakdown")) {
  const headings = tHead.rows[0].cells;
  [...headings].forEach((heading, column) => {
    const value = ({cells}) => (column ? Number(cells[column].dataset.value) : cells[0].textContent);
    heading.onclick = () => {
      // Names start from A, and figures from the largest.
      const direction = {ascending: -1, descending: 1}[heading.ariaSort] ?? (column ? -1 : 1);
      body.append(...[...body.rows].sort((a, b) => direction * compareValues(value(a), value(b))));
      markSorted(headings, column, direction);
    };
  });
}
