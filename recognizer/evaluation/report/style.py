"""The report's style sheet."""

STYLE = """
body { font: 16px/1.45 system-ui, sans-serif; color: #1c2024; background: #fff;
  max-width: 68rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h1 { margin-bottom: .2rem; }
h2 { margin-top: 2.4rem; border-bottom: 1px solid #d5d9de; }
h3 { margin: .8rem 0 .2rem; font-size: 1.05rem; }
p { max-width: 48rem; margin: .4rem 0; }
ul { margin: .3rem 0; }
img { max-width: 100%; }
code { font-size: .85em; }
summary { cursor: pointer; color: #005a8c; }
.word { font-weight: 600; }
.card { max-width: none; margin: .6rem 0; padding: .1rem .9rem .5rem;
  border-left: 4px solid #d55e00; background: #fdf5ef; }
.card.clear { padding-top: .5rem; border-color: #009e73; background: #f0f9f5; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .15rem .7rem; text-align: right; border-bottom: 1px solid #e8eaed; }
td { white-space: nowrap; }
th:first-child, td:first-child, .figures td { text-align: left; }
.figures td:first-child { width: 17rem; }
.figures thead { display: none; }
.matrix th, .matrix td { padding: 0; border: 0; white-space: nowrap; }
.matrix tbody td { min-width: 2.4rem; height: 2.2rem; text-align: center;
  border: 1px solid #e8eaed; }
.matrix tbody th { padding-right: .5rem; text-align: right; }
.matrix thead th { vertical-align: bottom; text-align: center; }
.matrix thead span { writing-mode: vertical-rl; rotate: 180deg; padding-top: .4rem; }
.matrix tbody tr:hover { background: #f1f3f5; }
.dense { font-size: .75rem; }
.dense tbody td { min-width: 1.3rem; height: 1.25rem; }
.bar { display: inline-block; position: relative; width: 9rem; height: .7rem;
  margin-left: .6rem; background: #eef0f2; }
.bar i, .bar b { position: absolute; height: 100%; background: #9cc7e0; }
.bar b { width: 3px; margin-left: -2px; background: #005a8c; }
.grid { display: grid; grid-template-columns: repeat(auto-fill, minmax(15rem, 1fr)); gap: 1rem; }
figure { margin: 0; break-inside: avoid; }
figcaption small { display: block; min-height: 2.9em; }
figcaption .rival { display: inline-block; margin-right: .6rem; }
"""
