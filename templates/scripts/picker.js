// The floor picker, and the choice of an interval for the maps of the level of service.

import { find } from "throng/dom.js";

/** The replay sends this event too, and follows it. Its `detail.map` is a floor's map, or null for all floors. */
const FLOOR_EVENT = "throng:floor";

export function bindFloorPicker() {
  const select = find("#floor", HTMLSelectElement);
  const up = find("#floor-up", HTMLButtonElement);
  const down = find("#floor-down", HTMLButtonElement);
  const maps = find("#crowding", HTMLElement);

  /** @param {number} index Of an option. The first is all floors, and then they go downward. */
  const pick = (index) => {
    const { value } = select.options[index];
    document.dispatchEvent(new CustomEvent(FLOOR_EVENT, { detail: { map: value === "" ? null : Number(value) } }));
  };
  select.addEventListener("change", () => pick(select.selectedIndex));
  up.addEventListener("click", () => pick(select.selectedIndex === 0 ? select.length - 1 : select.selectedIndex - 1));
  down.addEventListener("click", () => pick(select.selectedIndex + 1));

  document.addEventListener(FLOOR_EVENT, (event) => {
    select.value = String(/** @type {CustomEvent<{map: number | null}>} */ (event).detail.map ?? "");
    if (select.selectedIndex < 0) select.selectedIndex = 0;
    up.disabled = select.selectedIndex === 1;
    down.disabled = select.selectedIndex === select.length - 1;
    maps.toggleAttribute("data-picked", select.value !== "");
    for (const sheet of maps.querySelectorAll(".floor-sheet")) {
      sheet.classList.toggle("picked", sheet.getAttribute("data-floor") === select.value);
    }
  });
  find("#picker", HTMLElement).hidden = false;
}

/** Each floor has a list of the intervals, and they all show the same one. */
export function bindIntervals() {
  const selects = [...document.querySelectorAll("select")].filter((select) => select.matches(".interval"));
  const pictures = [...document.querySelectorAll("image[data-intervals]")].map((image) => ({
    image,
    worst: image.getAttribute("href") ?? "",
  }));

  /** @param {HTMLSelectElement} chosen */
  const show = ({ value, selectedOptions }) => {
    for (const select of selects) select.value = value;
    for (const caption of document.querySelectorAll(".heat .when")) caption.textContent = `${selectedOptions[0].text}.`;
    for (const { image, worst } of pictures) {
      const source = value === "" ? worst : image.getAttribute("data-intervals")?.split(" ")[Number(value)];
      image.setAttribute("visibility", source ? "visible" : "hidden");
      if (source) image.setAttribute("href", source);
    }
  };
  for (const select of selects) {
    select.addEventListener("change", () => show(select));
    select.hidden = false;
  }
}
