// Ties a figure's script to its controls. That script defines `figure`, with:
//   draw(chosen, width)   returns {html, text}, and optionally {labels, disabled} by control name
//   press[name](chosen)   for each button: returns the sliders' new positions, if any
//   grab(chosen, x)       optionally: the slider to drag from x pixels, or null
//   drag(x)               and its position for x pixels

const root = document.getElementById(`qcd-${name}`);
const canvas = root.querySelector(".qcd-plot");
const controls = Object.fromEntries(
  [...root.querySelectorAll(".qcd-controls [name]")].map((control) => [control.name, control]),
);

const chosen = () =>
  Object.fromEntries(
    Object.values(controls).map((c) => [c.name, Number(c.type === "checkbox" ? c.checked : c.value)]),
  );

function redraw() {
  const { html, text, labels = {}, disabled = {} } = figure.draw(chosen(), canvas.clientWidth);
  canvas.innerHTML = html;
  root.querySelector(".qcd-readout").textContent = text;
  for (const control of Object.values(controls)) {
    control.disabled = Boolean(disabled[control.name]);
    if (control.type !== "range") continue;
    const label = labels[control.name] ?? JSON.parse(control.dataset.labels)[control.value];
    root.querySelector(`output[for="${control.id}"]`).textContent = label;
    control.setAttribute("aria-valuetext", label);
  }
}

// The controls keep their positions over a reload or Back, and a new visit starts afresh.
const storageKey = `qcd-live ${location.pathname} ${name}`;

function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null; // the browser allows none
  }
}

function restore() {
  if (performance.getEntriesByType("navigation")[0]?.type === "navigate") return;
  const kept = withStorage((storage) => JSON.parse(storage.getItem(storageKey))) ?? {};
  for (const control of Object.values(controls)) {
    if (control.type === "button" || !(control.name in kept)) continue;
    control[control.type === "checkbox" ? "checked" : "value"] = kept[control.name];
  }
}
addEventListener("pagehide", () => withStorage((storage) => storage.setItem(storageKey, JSON.stringify(chosen()))));

function move(positions = {}) {
  for (const [slider, position] of Object.entries(positions)) controls[slider].value = position;
  redraw();
}

for (const control of Object.values(controls)) {
  if (control.type !== "button") control.addEventListener("input", redraw);
  else control.addEventListener("click", () => move(figure.press[control.name](chosen())));
}
// Or the theme would turn the page on an arrow key.
root.addEventListener("keydown", (event) => event.key.startsWith("Arrow") && event.stopPropagation());

if (figure.grab) {
  let held = null;
  const across = (event) => event.clientX - canvas.getBoundingClientRect().left;
  canvas.classList.add("qcd-draggable");
  canvas.addEventListener("pointerdown", (event) => {
    held = figure.grab(chosen(), across(event));
    if (held) canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => held && move({ [held]: figure.drag(across(event)) }));
  canvas.addEventListener("lostpointercapture", () => (held = null));
}

// The still stays if the first drawing fails.
root.querySelector(".qcd-live").hidden = false;
restore();
redraw();
root.querySelector(".qcd-fallback").hidden = true;

let drawnWidth = canvas.clientWidth;
new ResizeObserver(() => {
  if (canvas.clientWidth === drawnWidth) return;
  drawnWidth = canvas.clientWidth;
  requestAnimationFrame(redraw);
}).observe(canvas);
