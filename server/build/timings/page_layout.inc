// The markup and styles of the timings page.
R"html(<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>Build timings</title>
<style>
:root {
  color-scheme: light dark;
  --page: #f6f7f9; --card: #fff; --text: #1b2028; --dim: #5d6775; --line: #e1e5ea;
  --compile: #8db8ee; --link: #c3a4ec; --step: #eec170; --restored: #7fcfa5;
  --failed: #f08a84; --critical: #d9480f; --bar: #d7e6fa;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #12151a; --card: #1b2028; --text: #e4e8ee; --dim: #97a1b0; --line: #2e3540;
    --compile: #33639f; --link: #71509f; --step: #8a6519; --restored: #27764e;
    --failed: #b23b35; --critical: #ff9152; --bar: #243d5e;
  }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { max-width: 1400px; margin: 0 auto; padding: 24px; background: var(--page);
       color: var(--text); font: 14px/1.45 system-ui, sans-serif; }
h1 { margin: 0; font-size: 22px; }
h2 { margin: 0; font-size: 16px; }
p { margin: 2px 0 12px; color: var(--dim); overflow-wrap: anywhere; }
section, .figure { background: var(--card); border: 1px solid var(--line); border-radius: 8px; }
section { margin-top: 16px; padding: 16px; }
#figures { display: grid; gap: 12px; grid-template-columns: repeat(auto-fit, minmax(190px, 1fr)); }
.figure { padding: 12px 16px; color: var(--dim); }
.figure b { display: block; color: var(--text); font-size: 24px; }
.controls { display: flex; flex-wrap: wrap; gap: 8px 16px; align-items: center; margin-bottom: 8px; }
button, input[type=search] { padding: 4px 10px; border: 1px solid var(--line); border-radius: 6px;
                             background: var(--page); color: inherit; font: inherit; }
button { cursor: pointer; }
#filter { width: 280px; max-width: 100%; }
#legend { display: flex; flex-wrap: wrap; gap: 12px; margin-left: auto; color: var(--dim); }
#legend i { display: inline-block; width: 12px; height: 12px; margin-right: 5px; border-radius: 2px; }
canvas { display: block; width: 100%; cursor: crosshair; touch-action: pan-y; }
#tip { position: fixed; z-index: 1; max-width: 480px; padding: 8px 10px; pointer-events: none;
       background: var(--text); color: var(--card); border-radius: 6px;
       white-space: pre-line; overflow-wrap: anywhere; }
.table { overflow-x: auto; }
table { width: 100%; min-width: 640px; border-collapse: collapse; }
th, td { padding: 4px 8px; border-bottom: 1px solid var(--line); text-align: left; }
td { overflow-wrap: anywhere; }
th { white-space: nowrap; }
th button { padding: 0; border: 0; background: none; color: var(--dim); font-weight: 600; }
th[aria-sort] button { color: var(--text); }
th[aria-sort=descending] button::after { content: " \2193"; }
th[aria-sort=ascending] button::after { content: " \2191"; }
td:first-child { font: 13px/1.5 ui-monospace, monospace; }
.number { width: 130px; text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
tr.link:hover { background: var(--page); cursor: pointer; }
.more { margin-top: 8px; }
</style>
<h1>Build timings</h1>
<p id="about"></p>
<noscript>This page needs JavaScript.</noscript>
<div id="figures"></div>
<section id="idle" hidden>
  <h2>Nothing had to be done</h2>
  <p>To time a whole build, run <code>cabin clean</code> and then
     <code>cabin build --timings --no-cache</code>.</p>
</section>
<main>
  <section>
    <h2>Timeline</h2>
    <p>Drag across it to zoom in. Ctrl and the wheel zoom; Shift and the wheel pan.</p>
    <div class="controls">
      <input id="filter" type="search" placeholder="Filter by file or target"
             aria-label="Filter by file or target">
      <span>
        <button id="zoom-in" aria-label="Zoom in">+</button>
        <button id="zoom-out" aria-label="Zoom out">&minus;</button>
        <button id="zoom-all">Whole build</button>
      </span>
      <span id="legend"></span>
    </div>
    <canvas role="img" aria-label="Actions over time, by slot. The tables below list them."></canvas>
  </section>
  <section>
    <h2>Critical path</h2>
    <p>The longest chain of actions that need each other. No number of slots beats it.</p>
    <div id="critical" class="table"></div>
  </section>
  <section>
    <h2>Headers</h2>
    <p>An edit costs the time of every compile that read the header. Its share is an estimate:
       each compile's time, divided among its files by size. Cache hits count for neither.</p>
    <div class="controls">
      <label><input id="outside" type="checkbox"> Also those outside the workspace</label>
    </div>
    <div id="headers" class="table"></div>
  </section>
  <section>
    <h2>Targets</h2>
    <p>Where the time went, and where the cache helped.</p>
    <div id="targets" class="table"></div>
  </section>
  <section>
    <h2>Actions</h2>
    <p>Click one to find it in the timeline.</p>
    <div id="actions" class="table"></div>
  </section>
</main>
<div id="tip" hidden></div>
<script id="data" type="application/json">@DATA@</script>
)html"
