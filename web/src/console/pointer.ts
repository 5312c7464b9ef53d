// The mouse and its wheel. A touch is the mouse, with its left button down.

import type { Action } from "../messages.ts";
import { Switches } from "./switches.ts";

/** In the order of the bits of `PointerEvent.buttons`. */
const BUTTONS = ["MBTN_LEFT", "MBTN_RIGHT", "MBTN_MIDDLE"];
/** One notch of a wheel, for each `WheelEvent.deltaMode`: pixels, lines and pages. */
const NOTCH = [100, 3, 1];

export function watchPointer(
  canvas: HTMLCanvasElement,
  act: (action: Action) => void,
  wantsWheel: () => boolean,
): void {
  const buttons = new Switches(act);
  const update = (event: PointerEvent) => {
    if (!event.isPrimary) return;
    const box = canvas.getBoundingClientRect();
    const x = Math.floor(((event.clientX - box.left) / box.width) * canvas.width);
    const y = Math.floor(((event.clientY - box.top) / box.height) * canvas.height);
    const isInside = x >= 0 && y >= 0 && x < canvas.width && y < canvas.height;
    act({ mouse: isInside ? [x, y] : null });
    buttons.hold(BUTTONS.filter((_, bit) => event.buttons & (1 << bit)));
  };
  canvas.onpointerdown = (event) => {
    update(event);
    // So the release is seen wherever it happens.
    if (event.isTrusted) canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = update;
  canvas.onpointerup = update;
  canvas.onpointercancel = () => buttons.hold([]);
  // A finger leaves as it lifts, and the program has yet to see where the tap was.
  canvas.onpointerleave = (event) => {
    if (event.pointerType === "mouse") act({ mouse: null });
  };
  canvas.oncontextmenu = (event) => event.preventDefault();

  let notches = 0;
  const turn = (event: WheelEvent) => {
    if (!wantsWheel() || event.ctrlKey) return;
    event.preventDefault();
    notches -= event.deltaY / (NOTCH[event.deltaMode] ?? 1);
    const whole = Math.trunc(notches);
    notches -= whole;
    if (whole) act({ wheel: whole });
  };
  canvas.addEventListener("wheel", turn, { passive: false });
}
