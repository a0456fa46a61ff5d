// The form that adds one instrument by its terms. It shows only the fields that the type takes.
import { button, field, filledIn, numberInput, offer, onSubmit, select } from "../kit/controls.js";
import { h } from "../kit/dom.js";
import { card } from "../kit/parts.js";
import { expiryFields } from "./expiry.js";
import { KINDS, labelOf } from "./instruments.js";
import { FUNDS, TERMS } from "./products.js";
import { structureDraft } from "./structure.js";

export const STRIKE_STEPS = { SPX: 25, VIX: 1 };
const WITH_A_BARRIER = ["barrier", "touched"];
const STRIKE = { name: "strike", kind: "string", choices: [], help: "A number, or 95%, atm, 25d or solve" };
const QUOTING = [
  ["share_price", "The fund's price now"],
  ["target_price", "The price at which to solve"],
  ["market_price", "A price to compare with, for its vol and the edge"],
  ["vega_notional", "$ a vol point, in place of the quantity"],
].map(([name, help]) => ({ name, kind: "number", choices: [], help }));
const SHARE = { label: "Share", needs: ["share_price"] };
// What was typed last, which comes back after a change of page or of calibration.
let draft = null;

function control({ name, kind, choices, help: title }) {
  if (choices.length) return select([["", "None"], ...choices], { name, title });
  if (kind === "boolean") return select([["", "No"], "Yes"], { name, title });
  if (kind === "number" || kind === "integer")
    return numberInput({ name, title, step: kind === "integer" ? 1 : "any" });
  return h("input", { type: kind === "date" ? "date" : "text", name, title, size: 9 });
}

function entered(form) {
  const terms = filledIn(form);
  for (const { name, kind } of [STRIKE, ...TERMS]) {
    if (kind === "boolean" && name in terms) terms[name] = true;
    if (kind === "string" && Number.isFinite(Number(terms[name]))) terms[name] = Number(terms[name]);
  }
  return terms;
}

/** `add` takes a list of positions. */
export function ticketCard(report, add) {
  const underlying = select(["SPX", "VIX", ...FUNDS], { value: draft?.underlying });
  const [type, quantity] = [h("select", { name: "type" }), numberInput({ name: "quantity", value: 1, required: true })];
  const [expiry, structure] = [expiryFields(report), structureDraft(add)];
  const controls = new Map([STRIKE, ...TERMS, ...QUOTING].map((term) => [term.name, control(term)]));
  const [strike, valueOf] = [controls.get("strike"), (name) => controls.get(name).value];
  const terms = [...controls].map(([name, each]) => field(labelOf(name), each));
  // A barrier's type comes before its level, which it reveals.
  const [level, kind] = ["barrier", "barrier_type"].map((name) =>
    terms.findIndex((each) => each.control.name === name),
  );
  terms.splice(level, 0, ...terms.splice(kind, 1));
  const isFund = () => FUNDS.includes(underlying.value);
  const chosenKind = () => (isFund() ? SHARE : KINDS.get(type.value));

  let offered;
  function showTerms() {
    const { [underlying.value]: own = [], needs } = chosenKind();
    // One product's cap is not another's.
    if (offered && offered !== String(own))
      for (const each of controls.values()) if (each.type !== "date" && each !== strike) each.value = "";
    offered = String(own);
    const isSolved = ["strike", "coupon"].some((name) => own.includes(name) && /^\s*solve\s*$/i.test(valueOf(name)));
    const quoting = [
      !isFund() && "market_price",
      isSolved && "target_price",
      type.value.endsWith("swap") && "vega_notional",
    ];
    const fields = [...own, ...needs.filter(isFund), ...quoting];
    const lacksBarrier = fields.includes("barrier_type") && !valueOf("barrier_type") && !valueOf("vix_knock_out");
    expiry.enable(fields.includes("expiry"));
    for (const each of terms) {
      const { name } = each.control;
      const isIdle = name === "barrier" ? !valueOf("barrier_type") : lacksBarrier && WITH_A_BARRIER.includes(name);
      each.hidden = each.control.disabled = !fields.includes(name) || isIdle;
      each.control.required = needs.includes(name) || name === "barrier";
    }
    quantity.disabled = fields.includes("vega_notional") && valueOf("vega_notional") !== "";
    asLeg.hidden = isFund();
    asLeg.disabled = quantity.disabled;
    asLeg.title = quantity.disabled ? "A leg is sized by its quantity, so clear Vega notional first" : "";
  }

  let [suggested, unit] = ["", null];
  function suggestStrike() {
    const { strike: own } = chosenKind();
    const [{ forward }, step] = [expiry.value(), STRIKE_STEPS[underlying.value]];
    strike.previousSibling.textContent = own?.label ?? "Strike";
    const isUntouched = unit !== (unit = own?.label ?? underlying.value) || strike.value === suggested;
    suggested = String(own?.usual ?? (forward && step ? step * Math.round(forward / step) : "atm"));
    if (isUntouched) strike.value = suggested;
  }

  function showUnderlying(earlier) {
    const kinds = [...KINDS].filter(([, each]) => each[underlying.value]).map(([name, { label }]) => [name, label]);
    offer(type, isFund() ? [["spot", SHARE.label]] : kinds, earlier?.type ?? type.value);
    if (!isFund()) expiry.show(underlying.value, earlier?.expiry);
  }

  const update = ({ target }) => {
    if (target === underlying) showUnderlying();
    if (target !== strike) suggestStrike();
    showTerms();
    const typed = [...controls.values(), quantity].filter((each) => each !== strike || each.value !== suggested);
    draft = {
      underlying: underlying.value,
      type: type.value,
      expiry: expiry.value(),
      typed: typed.map((each) => [each.name, each.value]),
    };
  };
  const position = () => {
    const { root, expiry: date } = expiry.value();
    return {
      ...(chosenKind().needs.includes("expiry") ? { root, expiry: date } : { root: underlying.value }),
      ...entered(form),
    };
  };
  const asLeg = button("Add as a leg", () => form.reportValidity() && structure.addLeg(position()));
  const form = h(
    "form.row.fields",
    {
      onsubmit: onSubmit(() => add([position()])),
      onchange: update,
      oninput: (event) => event.target.matches("input") && update(event),
    },
    field("On", underlying),
    field("Type", type),
    expiry.fields,
    terms,
    field("Quantity", quantity),
    h("button.primary", "Price it"),
    asLeg,
  );
  showUnderlying(draft);
  suggestStrike();
  for (const [name, value] of draft?.typed ?? []) form.elements[name].value = value;
  showTerms();
  return card(
    { title: "Add an instrument", note: "a strike may be 95%, atm, 25d or solve" },
    h("div.stack", form, structure.element),
  );
}
