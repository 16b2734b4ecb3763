// Polls the robot's state, and tells each screen what has changed.

import { $, action, get, note, post, quoted, sentence, toast, write } from "./common.js";
import * as commands from "./commands.js";
import * as listen from "./listen.js";
import * as teach from "./teach.js";

const SCREENS = ["listen", "commands", "teach"];
const revisions = {};
const fetching = new Set();
let state, timer, isPolling;

function tell(name, data) {
  for (const screen of [listen, commands, teach]) screen.on[name]?.(data);
}

function showScreen() {
  const current = SCREENS.find((name) => `#${name}` === location.hash) ?? "listen";
  for (const name of SCREENS) {
    $(`#${name}-screen`).hidden = name !== current;
    $(`nav [href="#${name}"]`).ariaCurrent = name === current ? "page" : null;
  }
  scrollTo(0, 0);
  tell("screen", current);
}

function describe({ state, reason, muted, held, awake, wake_word, recording }) {
  if (state === "deaf") return [`Deaf: ${reason}`, "bad"];
  if (recording?.running) return ["Recording: stops only", "warn"];
  if (muted) return ["Muted: stops only", "warn"];
  if (held) return ["Paused: stops only", "warn"];
  if (awake === false) return [`Waiting for ${quoted(wake_word)}`, "accent"];
  return [awake ? "Awake" : "Listening", "good"];
}

function showStatus([text, tone], trouble) {
  write($("#state"), text);
  $("#state").style.setProperty("--tone", `var(--${tone})`);
  note($("#trouble"), trouble && sentence(trouble));
  document.body.classList.toggle("offline", !state);
  $("#mute").disabled = !state;
}

async function refresh(name, revision) {
  if (revisions[name] === revision || fetching.has(name)) return;
  fetching.add(name);
  try {
    tell(name, await get(name));
    revisions[name] = revision;
  } catch (error) {
    if (error.status > 403 && error.status !== 429) {
      revisions[name] = revision; // asking again would not help
      toast(sentence(error.message));
    }
  }
  fetching.delete(name);
}

async function poll() {
  clearTimeout(timer);
  if (document.hidden || isPolling) return;
  isPolling = true;
  try {
    state = await get("state");
    showStatus(describe(state), state.state === "deaf" && state.advice);
    write($("#name"), state.name);
    document.title = `${state.name} · recognizer`;
    write($("#mute"), state.muted ? "Unmute" : "Mute");
    $("#mute").classList.toggle("primary", state.muted);
    tell("state", state);
    for (const [name, revision] of Object.entries(state.revisions)) refresh(name, revision);
  } catch (error) {
    state = null;
    showStatus(["Not connected", "bad"], error.status ? error.message : `${error.message}. Trying again`);
  }
  isPolling = false;
  const showsMeter = !$("#listen-screen").hidden || state?.recording?.running;
  timer = setTimeout(poll, !state ? 1000 : showsMeter ? 150 : 400);
}

$("#mute").onclick = action(() => post("mute", { muted: !state.muted }));
addEventListener("hashchange", showScreen);
addEventListener("acted", poll);
document.addEventListener("visibilitychange", poll);
showScreen();
poll();
