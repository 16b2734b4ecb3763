// What every screen uses. Text only ever enters the page as text nodes.

export const $ = (selector) => document.querySelector(selector);
export const NO_COMMAND = "_other";
export const quoted = (text) => `“${text}”`;
export const labelText = (label) => (label && label !== NO_COMMAND ? quoted(label) : "no command");
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const sentence = (text) => text.replace(/^[a-z](?=[a-z]*[ ,])/, (first) => first.toUpperCase()).replace(/[^.?!]$/, "$&.");
const MOST_OFFERED = 12;
const PLAY_WITHIN_MS = 1500; // later than this, the robot might obey the end of the clip

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

export const say = (tone, text) => element("p", { className: `note ${tone}` }, sentence(text));

export function icon(name) {
  const copy = $("nav svg").cloneNode(true);
  copy.firstChild.setAttribute("href", `#i-${name}`);
  return copy;
}

// Leaves equal text alone, or a screen reader would say it again at each poll.
export function write(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

export function note(target, text) {
  target.hidden = !text;
  write(target, text || "");
}

async function request(name, body) {
  const options = body
    ? { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) }
    : { signal: AbortSignal.timeout(name === "state" ? 4000 : 30000) };
  const response = await fetch(`api/${name}`, options).catch(() => {
    throw new Error("the robot does not answer");
  });
  if (response.ok) return response;
  const text = response.status === 413 ? "that is too long" : await response.text();
  const message = text.startsWith("{") ? JSON.parse(text).error : text.trim();
  throw Object.assign(new Error(message), { status: response.status });
}

export const get = async (name) => (await request(name)).json();
export const post = async (name, body = {}) => (await request(name, body)).json();

let toastTimer;
export function toast(text) {
  note($("#toast"), text);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => note($("#toast"), ""), 3000 + 50 * text.length);
}

// An event handler that ignores a second tap while it runs, and shows what went wrong.
export function action(work, complain = toast) {
  return async (event) => {
    event.preventDefault();
    const control = event.submitter ?? event.currentTarget;
    if (control.hasAttribute("aria-busy")) return;
    control.setAttribute("aria-busy", "true");
    try {
      await work(control);
    } catch (error) {
      complain(sentence(error.message));
    }
    control.removeAttribute("aria-busy");
    dispatchEvent(new Event("acted"));
  };
}

export function button(className, content, work, label) {
  const made = element("button", { type: "button", className, dir: "auto", onclick: action(work) }, content);
  if (label) made.setAttribute("aria-label", label);
  return made;
}

// The first few phrases that hold what has been typed, as buttons.
export function offer(container, phrases, typed, handler) {
  const fitting = phrases.filter((said) => said.toLowerCase().includes(typed.trim().toLowerCase()));
  container.replaceChildren(...fitting.slice(0, MOST_OFFERED).map((said) =>
    element("button", { type: "button", dir: "auto", onclick: handler(said) }, said)));
}

let speaker, playing;
async function play(id, control) {
  if (navigator.audioSession) navigator.audioSession.type = "playback"; // past an iPhone's silent switch
  speaker ??= new AudioContext();
  const wasPlaying = control.classList.contains("playing");
  playing?.stop();
  if (wasPlaying) return;
  await speaker.resume();
  const askedAt = Date.now();
  const buffer = await speaker.decodeAudioData(await (await request("play", { id })).arrayBuffer());
  if (Date.now() - askedAt > PLAY_WITHIN_MS) throw new Error("the audio came too slowly; try again");
  playing?.stop();
  playing = new AudioBufferSourceNode(speaker, { buffer });
  playing.onended = () => control.classList.remove("playing");
  playing.connect(speaker.destination);
  playing.start();
  control.classList.add("playing");
}
// A phone would go on with the clip much later, when the robot obeys again.
document.addEventListener("visibilitychange", () => playing?.stop());

export const playButton = (id, what) => button("round", icon("play"), (control) => play(id, control), `Play ${what}`);
