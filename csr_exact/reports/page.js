// Page and search the agents' rows. Without this script, the first page stands as it is.
const map = document.getElementById("agents");
const search = document.getElementById("search");
if (search) {
  const rows = [...map.querySelectorAll(".row:not(.head)")];
  const size = Number(search.dataset.page);
  const shown = document.getElementById("shown");
  const { noun } = search.dataset;
  // Case, accents and punctuation make no difference to a search.
  const plain = (text) => text.normalize("NFKD").toLowerCase().replace(/[\p{M}\p{P}]/gu, "").trim();
  let start = 0;
  const show = (shift) => {
    const wanted = plain(search.value);
    const name = (row) => plain(row.firstChild.textContent);
    const same = rows.filter((row) => name(row) === wanted);
    const found = same.length ? same : rows.filter((row) => wanted.split(/\s+/).every((word) => name(row).includes(word)));
    if (shift === 0) start = 0;
    else if (start + shift >= 0 && start + shift < found.length) start += shift;
    const visible = new Set(found.slice(start, start + size));
    for (const row of rows) if (row.hidden === visible.has(row)) row.hidden = !row.hidden;
    map.classList.toggle("found", wanted !== "");
    shown.textContent = found.length
      ? `${noun} ${start + 1} to ${start + visible.size} of ${found.length.toLocaleString("en")}`
      : "Nobody has that name";
  };
  search.addEventListener("input", () => show(0));
  document.getElementById("previous").addEventListener("click", () => show(-size));
  document.getElementById("next").addEventListener("click", () => show(size));
  search.value = decodeURIComponent(location.hash.slice(1));
  show(0);
}
