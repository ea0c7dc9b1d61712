import { find, make } from "./dom.js";

const NOTICE_MILLISECONDS = 8000;

let timer = 0;

/**
 * Says what has happened, for a while, with anything that can be done about it.
 * @param {string} text
 * @param {...HTMLElement} offers
 */
export function notify(text, ...offers) {
  const notice = find("notice", HTMLElement);
  notice.className = "";
  notice.replaceChildren(make("span", {}, text), ...offers);
  for (const offer of offers) offer.addEventListener("click", dismiss);
  clearTimeout(timer);
  timer = window.setTimeout(dismiss, NOTICE_MILLISECONDS);
}

/** @param {unknown} fault */
export function complain(fault) {
  notify(reasonOf(fault));
  find("notice", HTMLElement).className = "fault";
}

/** Whether anything is being said. */
export function hasNotice() {
  return find("notice", HTMLElement).hasChildNodes();
}

export function dismiss() {
  find("notice", HTMLElement).replaceChildren();
}

/** @param {unknown} fault */
export function reasonOf(fault) {
  return fault instanceof Error ? fault.message : String(fault);
}
