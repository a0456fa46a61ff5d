// Files can be dropped on any page. The service says what each holds: quotes go to Calibrate, and positions to Book.
import { keepBook } from "./book/kept.js";
import { addFiles } from "./jobs/chosen.js";
import { post } from "./kit/api.js";
import { button } from "./kit/controls.js";
import { fill, h } from "./kit/dom.js";
import { notes } from "./kit/parts.js";
import { currentRoute, keptChoices, link, redraw } from "./kit/route.js";
import { inPageWords } from "./kit/wording.js";

const banner = document.getElementById("banner");

export function acceptDrops() {
  const onFiles = (name, action) =>
    addEventListener(name, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dragging", name === "dragover");
      action?.([...event.dataTransfer.files]);
    });
  onFiles("dragover");
  onFiles("dragleave");
  onFiles("drop", receive);
}

export function dropZone(title, explanation) {
  return h("label.drop", fileInput(), h("strong", title), h("span.muted", explanation));
}

export function fileInput() {
  const onchange = ({ target }) => {
    receive([...target.files]);
    target.value = "";
  };
  return h("input.browse", { type: "file", multiple: true, onchange });
}

async function receive(files) {
  const [page] = currentRoute().parts;
  const [quotes, books, faults] = [[], [], []];
  for (const [done, file] of files.entries()) {
    const place = files.length > 1 ? `, ${done + 1} of ${files.length}` : "";
    fill(banner, h("div.notice.row", { role: "status" }, h("div.spinner"), `Reading ${file.name}${place}`));
    try {
      const found = await identify(file);
      if (found.holds === "positions") books.push(found);
      else if (found.holds || found.needs) quotes.push(found);
      else faults.push(inPageWords(page === "book" ? found.positions_error : found.quotes_error));
    } catch (error) {
      const isGeneral = [0, 401, 403].includes(error.status);
      faults.push(isGeneral ? error.message : `${file.name} was not taken. ${error.message}`);
      if (isGeneral)
        return report([[faults.at(-1), " ", button("Try again", () => receive(files), { class: "quiet" })]]);
    }
  }
  if (books.length > 1) {
    faults.push(`${books.map(({ name }) => name).join(", ")} each hold positions. Drop one book at a time.`);
  } else if (books.length === 1) {
    await keepBook(books[0]);
  }
  if (quotes.length > 0) {
    addFiles(quotes);
    if (currentRoute().parts[0] !== "jobs") await go("jobs");
  } else if (books.length === 1) {
    await (currentRoute().parts[0] === "book" ? redraw() : go("book"));
  }
  const isBookUnseen = quotes.length > 0 && books.length === 1;
  report(faults, isBookUnseen && [`${books[0].name} holds positions. `, h("a", { href: "#/book" }, "Open the book")]);
}

/** Resolves once the old page is left, which clears the banner. */
function go(page) {
  location.hash = link([page], keptChoices(page));
  return new Promise((resolve) => addEventListener("hashchange", resolve, { once: true }));
}

function report(faults, news) {
  fill(
    banner,
    faults.length > 0 && h("div.notice.poor", { role: "alert" }, faults.length > 1 ? notes(faults) : faults),
    news && h("div.notice.good", { role: "status" }, news),
  );
  addEventListener("hashchange", () => fill(banner), { once: true });
}

/** The file is read first, as fetch would report a folder as a fault of the network. */
async function identify(file) {
  const bytes = await file.arrayBuffer().catch(() => {
    throw new Error("It is a folder, or has changed since it was chosen.");
  });
  const [content, body] = [new Blob([bytes]), new FormData()];
  body.append("files", content, file.name);
  const [found] = (await post("files/identify", { body })).files;
  return { ...found, name: file.name, content, bytes: new Uint8Array(bytes) };
}
