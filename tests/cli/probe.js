// Shows each of `pages` in two frames, and replaces this document by what it finds in them.

const views = pages.flatMap((page) =>
  ["width: 1100px; color-scheme: light", "width: 340px; color-scheme: dark"].map((style) => {
    const frame = Object.assign(document.createElement("iframe"), { srcdoc: page, style });
    return document.body.appendChild(frame);
  }),
);

const channels = (colour) => colour.match(/[\d.]+/g).map(Number);

// Relative luminance, as WCAG defines it.
function luminance(colour) {
  const [red, green, blue] = colour.map((level) => ((level / 255 + 0.055) / 1.055) ** 2.4);
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

function background(element) {
  const [red, green, blue, alpha = 1] = channels(getComputedStyle(element).backgroundColor);
  if (alpha === 1 || !element.parentElement) return [red, green, blue];
  const behind = background(element.parentElement);
  return [red, green, blue].map((level, at) => alpha * level + (1 - alpha) * behind[at]);
}

function contrast(element) {
  const style = getComputedStyle(element);
  const ink = channels(element.tagName === "text" ? style.fill : style.color);
  const [one, other] = [ink, background(element)].map((colour) => luminance(colour) + 0.05);
  return Math.max(one / other, other / one);
}

function measure({ contentDocument: page }) {
  const all = (selector) => [...page.querySelectorAll(selector)];
  const hasText = (element) => [...element.childNodes].some((node) => node.data?.trim());
  const checks = {
    "runs or fetches": all("script, link, iframe, b, [href], [src]:not([src^='data:'])"),
    "is too wide": all("html, section").filter((it) => it.scrollWidth > it.clientWidth),
    "is too faint": all("body *").filter((it) => hasText(it) && contrast(it) < 4.5),
    "did not load": all("img").filter((it) => !it.naturalWidth || !it.clientHeight),
    "is empty": all("polyline").filter((it) => !it.points.length),
  };
  return {
    panels: all("section").map((section) => section.id),
    isDark: luminance(background(page.body)) < 0.1,
    text: page.body.innerText,
    faults: Object.entries(checks).flatMap(([fault, elements]) =>
      elements.map((element) => `${element.outerHTML.slice(0, 80)} ${fault}`),
    ),
  };
}

addEventListener("load", () => {
  // Escaped so that the dump of this document leaves the JSON as it is.
  const escape = (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const found = JSON.stringify(views.map(measure)).replace(/[<>&\u00a0]/g, escape);
  document.body.textContent = `〈${found}〉`;
});
