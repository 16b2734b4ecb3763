// Recording takes, adapting, and the comparison.

import { $, NO_COMMAND, action, button, counted, element, icon, labelText, note, offer, playButton, post, quoted, say, sentence, toast, write } from "./common.js";

let phrases = [], wasAdapting = false;
let hasRecorded = false; // here, so that another visit's result is not shown as news

function grouped(items, key) {
  const groups = new Map();
  for (const item of items) groups.set(item[key], [...(groups.get(item[key]) ?? []), item]);
  return [...groups];
}

function showRecording(recording) {
  const running = Boolean(recording?.running);
  hasRecorded ||= running;
  $("#record-form").hidden = running;
  $("#recording").hidden = !running;
  if (!recording || !hasRecorded) return note($("#recorded"), "");
  const { label, count, wanted, fault } = recording;
  write($("#prompt"), label);
  write($("#take-count"), `Take ${Math.min(count + 1, wanted)} of ${wanted}`);
  const result = count ? `Stored ${counted(count, "take")} of ${quoted(label)}.` : "No take was heard.";
  note($("#recorded"), [!running && result, fault && sentence(fault)].filter(Boolean).join(" "));
  $("#recorded").className = `note ${fault || !count ? "warn" : "good"}`;
}

function showProgress(progress) {
  $("#adapting").hidden = !progress;
  $("#adapt-buttons").hidden = Boolean(progress);
  if (!progress) return;
  wasAdapting = true;
  if (progress.done) $("progress").value = progress.done;
  else $("progress").removeAttribute("value");
  write($("#step"), `${progress.step}…`);
}

function comparisonTable({ takes }) {
  function row(title, group, result = "right") {
    const [before, after] = ["before", "after"].map((when) => group.filter((take) => take[when] === result).length);
    const gain = (after - before) * (result === "right" ? 1 : -1);
    const cell = (count, className) => element("td", { className }, result === "right" ? `${count} of ${group.length}` : `${count}`);
    return element("tr", {}, element("th", { scope: "row" }, title), cell(before, ""), cell(after, gain > 0 ? "better" : gain < 0 ? "worse" : ""));
  }
  return element("table", {},
    element("caption", { className: "faint" }, "Each take was tried on a model that had not learnt from it."),
    element("thead", {}, element("tr", {}, ...["Heard right", "Before", "After"].map((title) => element("th", { scope: "col" }, title)))),
    element("tbody", {}, ...grouped(takes, "said").map(([said, group]) => row(said ? quoted(said) : "No command", group))),
    element("tfoot", {}, row("All", takes), row("Wrong commands", takes, "wrong")));
}

function showOutcome({ comparison, error, warnings = [], is_waiting }) {
  const parts = [error && say("bad", error)];
  if (comparison) {
    const worse = comparison.stop_is_worse ? "hears “stop” less well" : "did worse";
    parts.push(
      is_waiting
        ? say("warn", `the adapted model ${worse}, so it is not in use. Play the takes to check their labels, or record more`)
        : say("good", "the adapted model is in use, and stays after a restart"),
      comparison.takes.length && comparisonTable(comparison),
      comparison.untested && element("p", { className: "faint" }, `${counted(comparison.untested, "take")} could not be compared: that needs two or more of the same command.`),
      is_waiting && button("", "Use it anyway", () => post("accept")),
    );
  }
  $("#outcome").replaceChildren(...[...parts, ...warnings.map((text) => say("warn", text))].filter(Boolean));
}

function showTakes(takes) {
  const opened = [...document.querySelectorAll("#takes [open]")].map((details) => details.label);
  $("#takes-card").hidden = !takes.length;
  $("#takes").replaceChildren(...grouped(takes, "label").map(([label, group]) =>
    element("details", { label, open: opened.includes(label) },
      element("summary", {}, label === NO_COMMAND ? "No command" : quoted(label), element("span", { className: "faint" }, counted(group.length, "take"))),
      ...group.map(({ id }, index) => {
        const what = `take ${index + 1} of ${labelText(label)}`;
        const remove = () => confirm(`Delete ${what}?`) && post("delete", { id });
        return element("div", { className: "row" }, element("span", {}, `Take ${index + 1}`), playButton(id, what), button("round delete", icon("delete"), remove, `Delete ${what}`));
      }))));
}

const record = (said) => post("record", { said });
const offerPhrases = () => offer($("#record-phrases"), phrases, $("#record-said").value, (said) => action(() => record(said)));

$("#record-said").oninput = offerPhrases;
$("#record-form").onsubmit = action(() => record($("#record-said").value));
$("#stop-recording").onclick = action(() => post("stop-recording"));
$("#adapt").onclick = action(() => post("adapt"));
$("#cancel").onclick = action(() => post("cancel"));
$("#undo").onclick = action(async () => {
  await post("undo");
  toast("The earlier model is in use again. Your takes are kept.");
});

export const on = {
  state({ recording, adapting }) {
    showRecording(recording);
    showProgress(adapting);
  },
  commands(data) {
    phrases = data.phrases;
    offerPhrases();
  },
  teaching(data) {
    const count = data.takes.length;
    write($("#adapt-hint"), count
      ? `Learns from ${counted(count, "take")}${data.new_takes && data.can_undo ? ` (${data.new_takes} new)` : ""}. The robot goes on listening meanwhile.`
      : "First record some takes, or mark an entry under Listen with “This was…”.");
    $("#adapt").disabled = !count;
    $("#undo").hidden = !data.can_undo;
    showOutcome(data);
    showTakes(data.takes);
    if (wasAdapting && (data.comparison || data.error)) {
      wasAdapting = false;
      $("#adapt-card").scrollIntoView();
    }
  },
};
