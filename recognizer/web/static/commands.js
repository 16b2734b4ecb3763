// The editor of the words or the grammar.

import { $, action, button, element, note, post, say, sentence, toast, write } from "./common.js";

const PAUSE_MS = 300;
const ADVICE_SHOWN = 4;
const HINTS = { words: "One command on each line", grammar: "JSGF, or start from:" };
const SOURCES = { guessed: "Guessed: check the spelling", overridden: "As you set it", recorded: "Learnt from recordings" };
const text = $("#text");
const texts = { words: "", grammar: "" }; // each kind keeps its own, so that switching loses nothing
let kind = "words", inUse, shipped, faultyLine, timer, isChecking, checked;

const draft = () => ({ kind, text: text.value, language: $("#language").value, wake_word: $("#wake-word").value });
const same = (a, b) => a && b && Object.keys(a).every((key) => a[key].trim() === b[key].trim());
const isEdited = () => inUse && !same(draft(), inUse);

function load(given) {
  kind = given.kind;
  text.value = given.text;
  $("#language").value = given.language;
  $("#wake-word").value = given.wake_word;
  edited();
}

function drawLines() {
  const lines = $("#lines"), wanted = text.value.split("\n");
  while (lines.children.length > wanted.length) lines.lastChild.remove();
  [...lines.children].forEach((line, index) => write(line, wanted[index]));
  for (const line of wanted.slice(lines.children.length)) lines.append(element("div", {}, line));
  lines.querySelector(".faulty")?.classList.remove("faulty");
  lines.children[Math.min(faultyLine, wanted.length) - 1]?.classList.add("faulty");
}

function edited() {
  texts[kind] = text.value;
  $(`[name=kind][value=${kind}]`).checked = true;
  write($("#text-hint"), HINTS[kind]);
  $("#shipped").hidden = kind !== "grammar";
  $("#apply").disabled = $("#discard").hidden = !isEdited();
  write($("#saved"), isEdited() ? "Edited" : "In use");
  drawLines();
  clearTimeout(timer);
  timer = setTimeout(check, PAUSE_MS);
}

// One check at a time, and then the newest text, however slow the robot is.
async function check() {
  if (isChecking || $("#commands-screen").hidden || !inUse) return;
  const sent = draft();
  if (checked === JSON.stringify(sent)) return;
  isChecking = true;
  const found = await post("check", sent).catch((error) => ({ mistake: error.message, failed: true }));
  isChecking = false;
  if (JSON.stringify(sent) !== JSON.stringify(draft())) return check();
  checked = found.failed ? null : JSON.stringify(sent);
  show(found);
}

function reading({ word, source, phones, spoken_forms }) {
  const sounds = phones.map((ways) => ways.join(" or ")).join(" · ");
  return element("div", {}, element("dt", { dir: "auto" }, word), element("dd", {},
    spoken_forms.length && element("span", { dir: "auto" }, spoken_forms.join(", or ")),
    element("span", { className: "faint" }, sounds),
    SOURCES[source] && element("span", { className: source === "guessed" ? source : "faint" }, SOURCES[source])));
}

function show({ mistake, line, advice, pronunciations, examples }) {
  faultyLine = line;
  drawLines();
  note($("#mistake"), mistake && (line ? `Line ${line}: ${mistake}` : sentence(mistake)));
  text.ariaInvalid = Boolean(line);
  $("#findings").classList.toggle("stale", Boolean(mistake));
  if (mistake) return;
  const items = advice.map((words) => say("warn", words)), more = items.splice(ADVICE_SHOWN);
  $("#advice").replaceChildren(...items);
  if (more.length) $("#advice").append(element("details", {}, element("summary", {}, `${more.length} more`), ...more));
  if (!items.length) $("#advice").append(say("good", "no two commands sound alike, and none is too short"));
  $("#examples-card").hidden = kind !== "grammar";
  write($("#examples"), examples.join(" · "));
  const guessedFirst = [...pronunciations].sort((a, b) => (b.source === "guessed") - (a.source === "guessed"));
  $("#readings").replaceChildren(...guessedFirst.map(reading));
}

function goToMistake() {
  if (!faultyLine) return;
  const start = text.value.split("\n").slice(0, faultyLine - 1).reduce((sum, line) => sum + line.length + 1, 0);
  text.setSelectionRange(start, start);
  text.focus({ preventScroll: true });
  $("#lines .faulty").scrollIntoView({ block: "center" });
}

async function startFrom(name) {
  shipped = { name, ...(await post("shipped", { name, language: $("#language").value })) };
  load({ ...draft(), kind: "grammar", text: shipped.text });
}

const isShipped = () => kind === "grammar" && text.value.trim() === shipped?.text.trim();

for (const field of [text, $("#language"), $("#wake-word")]) field.oninput = edited;
// A shipped grammar that is still as it came follows the language.
$("#language").onchange = () => isShipped() && startFrom(shipped.name).catch(() => {});
for (const radio of document.querySelectorAll("[name=kind]")) {
  radio.onchange = () => load({ ...draft(), kind: radio.value, text: texts[radio.value] });
}
$("#mistake").onclick = goToMistake;
$("#discard").onclick = () => load(inUse);
$("#apply").onclick = action(async () => {
  const sent = draft(), found = await post("apply", sent);
  if (found.mistake) {
    show(found);
    goToMistake();
    return toast("Nothing has changed. The robot listens as before.");
  }
  inUse = sent;
  edited();
  show(found);
  toast(["Saved, and in use now.", ...found.cautions.map(sentence)].join(" "));
});
$("#revert").onclick = action(async () => {
  if (!confirm("Drop the commands that were saved from this page?")) return;
  await post("revert");
  load(inUse);
});
addEventListener("beforeunload", (event) => isEdited() && event.preventDefault());

export const on = {
  screen: check,
  commands(data) {
    const keepsEdits = isEdited();
    inUse = data.draft;
    checked = null;
    if (data.shipped_name && !keepsEdits) shipped = { name: data.shipped_name, text: inUse.text };
    load(keepsEdits ? draft() : inUse);
    $("#revert").hidden = !data.changed;
    $("#shipped").replaceChildren(...data.shipped.map((name) => button("", name, async () => {
      if (!text.value.trim() || isShipped() || confirm(`Replace this text with the grammar “${name}”?`)) await startFrom(name);
    })));
  },
};
