// The level meter, the list of what was heard, and marking an entry.

import { $, NO_COMMAND, action, button, counted, element, icon, labelText, note, offer, playButton, post, quoted, write } from "./common.js";

const METER_RANGE_DB = 80;
const NOISY_DB = -35;
const REASONS = {
  unsure: "not sure enough",
  asleep: "asleep; say the wake word first",
  held: "a take was being played or recorded",
  speaker: "not the enrolled voice",
  "too quiet": "too quiet; speak up, or move closer",
  clipped: "clipped; move back, or turn the microphone down",
  "other words": "other words, not a command",
  "other speech": "in the midst of other speech",
};
const rows = new Map(); // by id: the element, and what it shows
let phrases = [], marking;

function showMeter({ meter, state, source }) {
  const live = state !== "deaf" && meter;
  const share = (db) => `${Math.max(0, 100 + (100 * db) / METER_RANGE_DB)}%`;
  for (const bar of document.querySelectorAll(".meter")) {
    bar.style.setProperty("--level", live ? share(meter.level_db) : "");
    bar.style.setProperty("--floor", live ? share(meter.floor_db) : "");
  }
  $("#meter").ariaValueNow = Math.max(live ? meter.level_db : -Infinity, -METER_RANGE_DB);
  write($("#source"), source.replace(/^\/.*\//, ""));
  write($("#floor"), live ? `Noise floor ${meter.floor_db} dB`.replace("-", "−") : "No audio");
  write($("#clipping"), live ? (meter.clipping ? "Clipping" : "No clipping") : "");
  $("#clipping").classList.toggle("bad", Boolean(live && meter.clipping));
  $("#floor").classList.toggle("worse", Boolean(live && meter.floor_db > NOISY_DB));
}

function describe({ kind, command, slots, words, sounded_like, reason, confidence }) {
  const sure = confidence ? ` (${Math.round(100 * confidence)}%)` : "";
  if (kind === "wake") return [quoted(words), `Woke up${sure}`];
  if (kind === "obeyed") {
    const values = Object.entries(slots).map(([name, value]) => `${name}: ${value}`);
    return [quoted(words), `Obeyed: ${command}${sure}`, values.join(" · ")];
  }
  const title = sounded_like ? `Sounded like ${quoted(sounded_like)}` : words ? quoted(words) : "Speech";
  return [title, `Refused: ${REASONS[reason] ?? reason}`, command && `Nearest: ${command}${sure}`];
}

function fill(row, entry) {
  const [title, why, detail] = describe(entry);
  const time = new Date(Date.now() - 1000 * entry.age_s).toLocaleTimeString();
  const mark = entry.label ? `Marked as ${labelText(entry.label)}` : "This was…";
  const hadFocus = row.contains(document.activeElement);
  row.className = `card entry ${entry.kind}`;
  row.replaceChildren(
    icon(entry.kind),
    element("div", {}, element("strong", { dir: "auto" }, title), element("p", { className: "why" }, why), detail && element("p", { className: "faint" }, detail)),
    playButton(entry.id, title),
    element("div", { className: "row" }, element("span", { className: "faint numbers" }, time), button(`plain mark ${entry.label ? "marked" : ""}`, mark, () => openMarking(entry))),
  );
  if (hadFocus) row.querySelector(".mark").focus({ preventScroll: true });
}

// Rows are kept, so that a new entry takes neither the focus nor the place that is being read.
function showEntries({ entries }) {
  for (const [id, { row }] of rows) {
    if (!entries.some((entry) => entry.id === id)) row.remove(), rows.delete(id);
  }
  for (const entry of [...entries].reverse()) {
    if (!rows.has(entry.id)) {
      rows.set(entry.id, { row: element("li") });
      $("#entries").prepend(rows.get(entry.id).row);
    }
    const kept = rows.get(entry.id), facts = JSON.stringify({ ...entry, age_s: 0 });
    if (kept.facts !== facts) fill(kept.row, entry);
    kept.facts = facts;
  }
  $("#nothing").hidden = entries.length > 0;
  $("#clear").hidden = !entries.length;
}

const marks = (work) => action(async () => {
  await work();
  $("#marking").close();
}, (text) => note($("#marking-mistake"), text));
const mark = (said) => post("label", { id: marking.id, said });

function offerLabels() {
  const all = [...new Set([...marking.likely, ...phrases])];
  offer($("#marking-phrases"), all, $("#marking-said").value, (said) => marks(() => mark(said)));
}

async function openMarking(entry) {
  marking = { ...entry, likely: (await post("suggest", { id: entry.id })).phrases };
  $("#marking-said").value = "";
  offerLabels();
  $("#unmark").hidden = !entry.take;
  note($("#marking-mistake"), "");
  $("#marking").showModal();
}

$("#marking-said").oninput = offerLabels;
$("#marking-form").onsubmit = marks(() => mark($("#marking-said").value));
$("#no-command").onclick = marks(() => mark(NO_COMMAND));
$("#unmark").onclick = marks(() => post("delete", { id: marking.take }));
$("#marking-close").onclick = () => $("#marking").close();
$("#clear").onclick = action(() => post("clear"));
$("#nudge button").onclick = action(async () => {
  await post("adapt");
  location.hash = "teach";
});

let newTakes = 0;
export const on = {
  state(state) {
    showMeter(state);
    $("#nudge").hidden = !newTakes || Boolean(state.adapting);
  },
  heard: showEntries,
  commands: (data) => (phrases = data.phrases),
  teaching({ new_takes, is_waiting }) {
    newTakes = is_waiting ? 0 : new_takes;
    write($("#nudge span"), `${counted(newTakes, "new take")} to learn from`);
  },
};
