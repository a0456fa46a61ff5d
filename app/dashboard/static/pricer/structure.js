// Gathering the ticket's instruments as the legs of one structure.
import { button, field, numberInput } from "../kit/controls.js";
import { h, refill } from "../kit/dom.js";
import { describe } from "./instruments.js";

// They wait through a change of page or of calibration.
let legs = [];
const target = numberInput({ placeholder: 0, title: "The net price at which to solve" });

/** Gives {element, addLeg}. A leg's quantity is its ratio. `add` takes a list of positions. */
export function structureDraft(add) {
  const element = h("div.stack");
  const hold = (changed) => {
    legs = changed;
    show();
  };
  const isSolved = () => legs.some((leg) => Object.values(leg).some((term) => /^solve$/i.test(term)));
  const price = () => {
    add([{ legs, quantity: 1, ...(isSolved() && target.value && { target_price: Number(target.value) }) }]);
    target.value = "";
    hold([]);
    element.parentElement.querySelector("button").focus();
  };

  function show() {
    const line = (leg) => {
      const name = describe({ legs: [leg] });
      const remove = () => hold(legs.filter((other) => other !== leg));
      return h("li", h("span", name), button("Remove", remove, { class: "quiet", "aria-label": `Remove ${name}` }));
    };
    const finish = [
      isSolved() && field("Net target price", target),
      button("Price the structure", price, { class: "primary" }),
    ];
    refill(element, legs.length > 0 && [h("ul.files.legs", legs.map(line)), h("div.row.fields", finish)]);
  }

  show();
  const addLeg = ({ quantity, target_price: wanted, ...terms }) => {
    target.value = wanted ?? target.value; // Only the whole structure has a target.
    hold([...legs, { ...terms, ratio: quantity }]);
  };
  return { element, addLeg };
}
