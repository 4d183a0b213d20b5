// The script that draws the timeline, on a canvas so that it can hold any
// number of actions.
R"html(<script>
'use strict';
const canvas = document.querySelector('canvas');
const pen = canvas.getContext('2d');
const GUTTER = 64;
const AXIS = 22;
const SHORTEST_VIEW = 200;
const LEGEND = {
  compile: 'Compile', link: 'Archive or link', step: 'Step', restored: 'Cache hit',
  failed: 'Failed', critical: 'Critical path'};

function colorName(action) {
  if (action.outcome !== 'ran') return isHit(action) ? 'restored' : 'failed';
  if (action.kind === 'archive' || action.kind === 'link') return 'link';
  return action.kind === 'step' ? 'step' : 'compile';
}

// The slots, and then the rows of cache hits, which hold none.
const rows = [];
for (const [label, hit] of [['Slot', false], ['Cache', true]]) {
  const first = rows.length;
  for (const action of build.actions.filter((a) => isHit(a) === hit)) {
    action.line = first + action.row;
    rows[action.line] ??= {label: `${label} ${action.row + 1}`, actions: []};
    rows[action.line].actions.push(action);
  }
}
for (const row of rows) row.actions.sort((a, b) => a.start - b.start);
const rowHeight = Math.max(4, Math.min(32, Math.floor(640 / rows.length)));

let from = 0;
let to = build.duration;
let chosen = null;
let drag = null;
const plotWidth = () => canvas.clientWidth - GUTTER;
const xOf = (us, width) => GUTTER + (us - from) / (to - from) * width;
const timeAt = (x) => from + (x - GUTTER) / plotWidth() * (to - from);

function boxOf(action, width) {
  const left = Math.max(GUTTER, xOf(action.start, width));
  const length = Math.min(GUTTER + width, xOf(action.end, width)) - left;
  const margin = rowHeight > 8 ? 2 : 0.5;
  return [left, AXIS + action.line * rowHeight + margin,
          Math.max(1, length > 3 ? length - 1 : length), rowHeight - 2 * margin];
}

function paintAxis(width, height, color) {
  const rough = (to - from) * 110 / width;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((n) => n * power >= rough);
  const digits = Math.max(0, 6 - Math.floor(Math.log10(step)));
  for (let tick = Math.ceil(from / step) * step; tick <= to; tick += step) {
    const x = Math.round(xOf(tick, width));
    pen.fillStyle = color.line;
    pen.fillRect(x, 4, 1, height);
    pen.fillStyle = color.dim;
    if (x < GUTTER + width - 50) pen.fillText(`${(tick / 1e6).toFixed(digits)} s`, x + 4, 11);
  }
}

function paintAction(action, width, color) {
  const box = boxOf(action, width);
  const [x, y, length, height] = box;
  pen.globalAlpha = filter && !matches(action) ? 0.15 : 1;
  pen.fillStyle = color[colorName(action)];
  pen.fillRect(...box);
  if (length > 40 && height > 12) {
    const name = action.file.split('/').pop();
    const room = Math.floor((length - 10) / 7.3);
    pen.fillStyle = color.text;
    pen.fillText(name.length > room ? `${name.slice(0, room - 1)}…` : name, x + 5, y + height / 2);
  }
  pen.globalAlpha = 1;
}

function paint() {
  const width = plotWidth();
  if (width <= 0) return;
  const height = AXIS + rows.length * rowHeight + 2;
  canvas.style.height = `${height}px`;
  canvas.width = (GUTTER + width) * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = '12px ui-monospace, monospace';
  pen.textBaseline = 'middle';
  const style = getComputedStyle(canvas);
  const color = Object.fromEntries([...Object.keys(LEGEND), 'text', 'dim', 'line'].map(
      (name) => [name, style.getPropertyValue(`--${name}`)]));
  const inView = (action) => action.end >= from && action.start <= to;

  paintAxis(width, height, color);
  rows.forEach((row, line) => {
    pen.fillStyle = color.dim;
    if (line % Math.ceil(14 / rowHeight) === 0) {
      pen.fillText(row.label, 0, AXIS + (line + 0.5) * rowHeight, GUTTER - 4);
    }
    for (const action of row.actions.filter(inView)) paintAction(action, width, color);
  });
  pen.lineWidth = 2;
  for (const [actions, name] of [[critical, 'critical'], [chosen ? [chosen] : [], 'text']]) {
    pen.strokeStyle = color[name];
    for (const action of actions.filter(inView)) pen.strokeRect(...boxOf(action, width));
  }
  if (drag) {
    pen.globalAlpha = 0.2;
    pen.fillStyle = color.text;
    pen.fillRect(drag.from, 0, drag.to - drag.from, height);
  }
}

function show(start, end) {
  const length = Math.min(build.duration, Math.max(SHORTEST_VIEW, end - start));
  from = Math.max(0, Math.min(start, build.duration - length));
  to = from + length;
  paint();
}

function zoom(factor, around = (from + to) / 2) {
  show(around - (around - from) * factor, around + (to - around) * factor);
}

function reveal(action) {
  chosen = action;
  show(action.start - 2 * action.time, action.end + 2 * action.time);
  canvas.scrollIntoView({block: 'center'});
}

function showTip(event) {
  const near = rows[Math.floor((event.offsetY - AXIS) / rowHeight)]?.actions ?? [];
  const [earliest, at, latest] = [-2, 0, 2].map((dx) => timeAt(event.offsetX + dx));
  const action = near.find((a) => a.start <= at && at <= a.end) ??
      near.find((a) => a.start <= latest && earliest <= a.end);
  const tip = byId('tip');
  tip.hidden = !action || drag !== null || event.offsetX < GUTTER;
  if (tip.hidden) return;
  tip.replaceChildren(
      element('b', {}, action.file),
      `\n${action.kind} for ${action.target}: ${action.outcome}` +
          `\n${time(action.time)}, from ${time(action.start)}`);
  tip.style.left = '0';
  const rightmost = document.documentElement.clientWidth - tip.offsetWidth - 8;
  tip.style.left = `${Math.min(event.clientX + 12, rightmost)}px`;
  tip.style.top = `${event.clientY + 16}px`;
}

canvas.onpointerdown = (event) => {
  if (event.button !== 0) return;
  canvas.setPointerCapture(event.pointerId);
  drag = {from: event.offsetX, to: event.offsetX};
};
canvas.onpointermove = (event) => {
  showTip(event);
  if (!drag) return;
  drag.to = event.offsetX;
  paint();
};
canvas.onpointerup = canvas.onpointercancel = () => {
  if (!drag) return;
  const [left, right] = [drag.from, drag.to].sort((a, b) => a - b);
  drag = null;
  right - left > 4 ? show(timeAt(left), timeAt(right)) : paint();
};
canvas.onpointerleave = () => { byId('tip').hidden = true; };
canvas.addEventListener('wheel', (event) => {
  const sideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
  if (!event.ctrlKey && !sideways) return;
  event.preventDefault();
  if (event.ctrlKey) return zoom(Math.exp(event.deltaY / 300), timeAt(event.offsetX));
  const shift = (event.deltaX || event.deltaY) / plotWidth() * (to - from);
  show(from + shift, to + shift);
}, {passive: false});
byId('zoom-in').onclick = () => zoom(0.5);
byId('zoom-out').onclick = () => zoom(2);
byId('zoom-all').onclick = canvas.ondblclick = () => show(0, build.duration);

const used = new Set([...build.actions.map(colorName), 'critical']);
for (const name of Object.keys(LEGEND).filter((name) => used.has(name))) {
  const swatch = element('i', {});
  swatch.style.cssText =
      `${name === 'critical' ? 'border: 2px solid' : 'background:'} var(--${name})`;
  byId('legend').append(element('span', {}, swatch, LEGEND[name]));
}
addEventListener('resize', paint);
matchMedia('(prefers-color-scheme: dark)').addEventListener('change', paint);
paint();
</script>
</html>
)html"
