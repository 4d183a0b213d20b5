// The script that fills the figures and tables. Times are in microseconds.
R"html(<script>
'use strict';
const byId = (id) => document.getElementById(id);
const build = JSON.parse(byId('data').textContent);
const sum = (items, of) => items.reduce((total, item) => total + of(item), 0);
const isHit = (action) => action.outcome === 'restored' || action.outcome === 'downloaded';
const count = (n) => n.toLocaleString('en');
for (const action of build.actions) action.time = action.end - action.start;
const critical = build.critical.map((index) => build.actions[index]);

function time(us) {
  const seconds = Math.round(us / 1e6);
  if (seconds >= 120) return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  if (us >= 1e6) return `${(us / 1e6).toFixed(2)} s`;
  return `${(us / 1e3).toFixed(us >= 1e4 ? 0 : 1)} ms`;
}

function size(bytes) {
  return bytes < 1024 ? `${bytes} B` : `${count(Math.round(bytes / 1024))} KiB`;
}

// Strings among `children` become text nodes, never markup.
function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

let filter = '';
const matches = (row) => `${row.file ?? ''}\n${row.target ?? ''}`.toLowerCase().includes(filter);

// A column is [title, key] for text, or [title, key, format] for numbers. Only the first rows are
// made, so that the page stays quick. Returns a function that draws it again.
function table(id, rowsOf, columns, order, onClick) {
  let limit = 15;
  function heading([title, key, format]) {
    const onclick = () => {
      order = {key, descending: key === order.key ? !order.descending : Boolean(format)};
      draw();
    };
    const th = element('th', {className: format ? 'number' : ''}, element('button', {onclick}, title));
    if (key === order.key) th.setAttribute('aria-sort', order.descending ? 'descending' : 'ascending');
    return th;
  }
  function cell(row, [, key, format], most) {
    if (!format) return element('td', {}, row[key]);
    const td = element('td', {className: 'number'}, format(row[key]));
    if (key === order.key && order.descending && most > 0) {
      td.style.background =
          `linear-gradient(to left, var(--bar) ${100 * row[key] / most}%, transparent 0)`;
    }
    return td;
  }
  function draw() {
    const {key, descending} = order;
    const rows = rowsOf().filter(matches).sort(
        (a, b) => ((a[key] > b[key]) - (a[key] < b[key])) * (descending ? -1 : 1));
    const body = rows.slice(0, limit).map((row) => element(
        'tr', onClick ? {className: 'link', onclick: () => onClick(row)} : {},
        ...columns.map((column) => cell(row, column, rows[0][key]))));
    const more = element(
        'button', {className: 'more', hidden: rows.length <= limit,
                   onclick: () => { limit += 200; draw(); }},
        `Show more (${count(Math.max(0, rows.length - limit))} left)`);
    byId(id).replaceChildren(
        rows.length === 0 ? element('p', {}, filter ? 'Nothing matches the filter.' : 'None.') :
            element('table', {}, element('tr', {}, ...columns.map(heading)), ...body),
        more);
  }
  draw();
  return draw;
}

function showFigures() {
  const tally = (outcome) => build.actions.filter((a) => a.outcome === outcome).length;
  const all = build.actions.length;
  const hits = tally('restored') + tally('downloaded');
  const work = sum(build.actions, (a) => isHit(a) ? 0 : a.time);
  const first = build.actions.reduce((least, a) => Math.min(least, a.start), build.duration);
  const path = sum(critical, (a) => a.time);
  const failed = tally('failed');
  const figures = [
    [failed ? 'Failed after' : 'Total', time(build.duration), `${time(first)} to plan and prepare`],
    ['Time in tools', time(work), `${(work / build.duration).toFixed(1)} slots busy on average`],
    ['Critical path', time(path), `${Math.round(100 * path / build.duration)}% of the total`],
    ['Actions run', count(all - hits), failed ?
        `${count(failed)} failed` : `${count(build.needed - all)} were up to date`],
    ['Cache hits', `${Math.floor(100 * hits / (all || 1))}%`,
     `${count(tally('restored'))} local, ${count(tally('downloaded'))} remote`],
  ];
  byId('figures').append(...figures.map(([title, value, detail]) =>
      element('div', {className: 'figure'}, title, element('b', {}, value), detail)));
}

function targetRows() {
  const rows = new Map();
  for (const action of build.actions) {
    const {target} = action;
    if (!rows.has(target)) rows.set(target, {target, ran: 0, hits: 0, time: 0});
    const row = rows.get(target);
    row[isHit(action) ? 'hits' : 'ran'] += 1;
    row.time += action.time;
  }
  return [...rows.values()];
}

document.title = `Build timings: ${build.root.split('/').pop()}`;
byId('about').textContent = `${build.root} · ${build.profile} profile · ` +
    new Date(build.finished * 1000).toLocaleString();
byId('idle').hidden = build.actions.length > 0;
document.querySelector('main').hidden = build.actions.length === 0;
showFigures();

const isOwn = (header) => !header.file.startsWith('/');
byId('outside').checked = !build.headers.some(isOwn);
const actionColumns = [
  ['File', 'file'], ['Target', 'target'], ['Kind', 'kind'], ['Outcome', 'outcome'],
  ['Started', 'start', time], ['Time', 'time', time]];
const tables = [
  table('critical', () => critical, actionColumns, {key: 'start'}, (action) => reveal(action)),
  table('headers', () => build.headers.filter((h) => byId('outside').checked || isOwn(h)),
        [['Header', 'file'], ['Size', 'bytes', size], ['Compiles', 'compiles', count],
         ['Share', 'share', time], ['Cost of an edit', 'rebuild', time]],
        {key: 'rebuild', descending: true}),
  table('targets', targetRows,
        [['Target', 'target'], ['Run', 'ran', count], ['Cache hits', 'hits', count],
         ['Time', 'time', time]],
        {key: 'time', descending: true}),
  table('actions', () => build.actions, actionColumns, {key: 'time', descending: true},
        (action) => reveal(action)),
];
byId('outside').onchange = byId('filter').oninput = () => {
  filter = byId('filter').value.toLowerCase();
  for (const draw of tables) draw();
  paint();
};
</script>
)html"
