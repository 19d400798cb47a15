// Maps a scroll bar to rows. Browsers cap an element's height, so past that cap the bar is only a
// rough handle, and the wheel and keys move by rows themselves.

import type { RefObject } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

/** Below every browser's cap, even when the page is zoomed. */
const MOST_PIXELS = 4_000_000;

export interface Scroll {
  ref: RefObject<HTMLDivElement | null>;
  /** The first row on screen, and how many whole ones fit. */
  top: number;
  fit: number;
  left: number;
  width: number;
  height: number;
  /** How far the bar can move. */
  range: number;
  goTo(row: number): void;
  onScroll(): void;
  onWheel(event: WheelEvent): void;
}

export function useScroll(total: number, headerHeight: number, rowHeight: number): Scroll {
  const ref = useRef<HTMLDivElement>(null);
  const [{ width, height }, setSize] = useState({ width: 0, height: 0 });
  const [place, setPlace] = useState({ top: 0, left: 0 });
  const ownScroll = useRef(-1);
  const fit = Math.max(1, Math.floor((height - headerHeight) / rowHeight));
  const last = Math.max(0, total - fit);
  const range = Math.min(last * rowHeight, MOST_PIXELS);

  useLayoutEffect(() => {
    const element = ref.current;
    if (!element) return undefined;
    const measure = (): void => setSize({ width: element.clientWidth, height: element.clientHeight });
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    measure();
    return () => observer.disconnect();
  }, []);

  const goTo = (row: number): void => {
    const [element, top] = [ref.current, Math.max(0, Math.min(row, last))];
    if (!element) return;
    element.scrollTop = last === 0 ? 0 : (top / last) * range;
    ownScroll.current = element.scrollTop;
    setPlace({ top, left: element.scrollLeft });
  };
  return {
    ref,
    top: Math.min(Math.round(place.top), last),
    fit,
    left: place.left,
    width,
    height,
    range,
    goTo,
    onScroll() {
      const { scrollTop = 0, scrollLeft = 0 } = ref.current ?? {};
      const share = scrollTop >= range - 1 ? 1 : scrollTop / range;
      setPlace((now) => ({ top: scrollTop === ownScroll.current ? now.top : share * last, left: scrollLeft }));
      if (scrollTop !== ownScroll.current) ownScroll.current = -1;
    },
    onWheel(event) {
      if (range < MOST_PIXELS || event.ctrlKey || event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY))
        return;
      event.preventDefault();
      goTo(place.top + (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY / rowHeight : event.deltaY));
    },
  };
}
