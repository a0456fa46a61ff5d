// The book, as the file that was dropped, and the user's scenarios. The service keeps neither, so the browser does.

const [NAME, LIST] = ["vdv-book", "vdv-scenarios"];
let [unstored, unstoredList] = [null, null];

/** A file that the browser has no room for lasts until the page is loaded again. */
export async function keepBook({ name, content, sheets, sheet, droppedAt = new Date().toISOString() }) {
  const bytes = Array.from(new Uint8Array(await content.arrayBuffer()), (byte) => String.fromCharCode(byte));
  const book = { name, droppedAt, sheets, sheet, base64: btoa(bytes.join("")) };
  unstored = store(NAME, JSON.stringify(book)) ? null : book;
}

/** {name, droppedAt, content, isStored}, or null. A workbook of several books has `sheets`, and a chosen `sheet`. */
export function keptBook() {
  const book = unstored ?? JSON.parse(localStorage.getItem(NAME));
  if (book === null) return null;
  const content = new Blob([Uint8Array.from(atob(book.base64), (character) => character.charCodeAt(0))]);
  return { sheets: [], ...book, content, isStored: unstored === null };
}

/** Gives whether there was room. */
export function keepList(text) {
  unstoredList = store(LIST, text) ? null : text;
  return unstoredList === null;
}

export function keptList() {
  return unstoredList ?? localStorage.getItem(LIST) ?? "";
}

export function forgetBook() {
  unstored = unstoredList = null;
  for (const name of [NAME, LIST]) localStorage.removeItem(name);
}

/** What was there before goes in either case, so that it cannot come back in place of something newer. */
function store(name, text) {
  localStorage.removeItem(name);
  try {
    localStorage.setItem(name, text);
    return true;
  } catch {
    return false;
  }
}
