// A two-wheeled robot that moves on spoken commands, and halts whenever "stop" might go unheard.
//
//   recognizer listen --grammar drive --serial /dev/ttyACM0
//
// loop() may have other work, but "stop" waits for it: keep each turn under about 20 ms.

#include "voice_parser.h"

// The four inputs of a motor driver such as the DRV8833. Each needs a pin that can do PWM.
const uint8_t LEFT_FORWARD_PIN = 5, LEFT_BACK_PIN = 9;
const uint8_t RIGHT_FORWARD_PIN = 6, RIGHT_BACK_PIN = 10;
// Amounts are reckoned by time, so measure what your robot does at full power.
const float SPEED_M_S = 0.3;
const float TURN_DEGREES_S = 120;
// No one move goes further or lasts longer, whatever was said, misheard or missed.
const float MAX_MOVE_M = 3, MAX_MOVE_S = 20;
const int FULL_POWER = 255, LOWEST_POWER = 120, POWER_STEP = 45;
const uint32_t HEARTBEAT_TIMEOUT_MS = 2500;
#ifdef SERIAL_RX_BUFFER_SIZE
const int FULL_BUFFER_BYTES = SERIAL_RX_BUFFER_SIZE - 1;
#else
const int FULL_BUFFER_BYTES = 255;
#endif

VoiceParser parser;
bool hearing = false;
bool asleep = false;
uint32_t lastHeartbeatMs = 0;
uint32_t lastSeq = 0;
uint32_t lastRun = 0;

int8_t leftWheel = 0, rightWheel = 0;  // 1 forwards, -1 backwards
int power = FULL_POWER;
float remainingS = 0;  // of this move, at full power
float timeLeftS = 0;   // of this move, at any power
uint32_t lastLoopMs = 0;

void halt() { leftWheel = rightWheel = 0; }

float metersIn(const char *unit) {
  if (strcmp(unit, "millimeters") == 0) return 0.001;
  if (strcmp(unit, "centimeters") == 0) return 0.01;
  if (strcmp(unit, "meters") == 0) return 1;
  if (strcmp(unit, "inches") == 0) return 0.0254;
  if (strcmp(unit, "feet") == 0) return 0.3048;
  return 0;
}

// An amount that makes no sense takes no time: it is safer to stand than to guess.
void startMove(int8_t left, int8_t right) {
  const char *digits = parser.slot("amount");
  const bool isNumber = digits && strspn(digits, "0123456789.") == strlen(digits);
  const float amount = isNumber ? atof(digits) : 0;
  const char *unit = parser.slot("unit") ? parser.slot("unit") : "";
  leftWheel = left;
  rightWheel = right;
  remainingS = INFINITY;
  timeLeftS = MAX_MOVE_S;
  if (strcmp(unit, "seconds") == 0) {
    timeLeftS = min(amount, MAX_MOVE_S);
  } else if (digits && left != right) {
    remainingS = strcmp(unit, "degrees") == 0 ? amount / TURN_DEGREES_S : 0;
  } else if (digits) {
    remainingS = amount * metersIn(unit) / SPEED_M_S;
  }
  if (left == right) remainingS = min(remainingS, MAX_MOVE_M / SPEED_M_S);
}

bool said(const char *command) { return strcmp(parser.command(), command) == 0; }

void onCommand() {
  if (parser.seq() != lastSeq + 1) halt();  // what we missed may have been "stop"
  lastSeq = parser.seq();
  if (!hearing || parser.priority() || said("stop")) return halt();
  if (said("forward") || said("go")) startMove(1, 1);
  if (said("back")) startMove(-1, -1);
  if (said("left")) startMove(0, 1);
  if (said("right")) startMove(1, 0);
  if (said("faster")) power = min(power + POWER_STEP, FULL_POWER);
  if (said("slower")) power = max(power - POWER_STEP, LOWEST_POWER);
}

void onStatus() {
  const uint32_t run = strtoul(parser.run(), NULL, 16);
  // "stop" still passes while muted.
  hearing = strcmp(parser.state(), "listening") == 0 || strcmp(parser.state(), "muted") == 0;
  asleep = parser.asleep();
  if (!hearing || run != lastRun || parser.seq() != lastSeq) halt();
  lastRun = run;
  lastSeq = parser.seq();
  lastHeartbeatMs = millis();
}

// Takes every byte that waits. One byte for each turn of loop() would make "stop" late.
void readSerial() {
  const bool overflowed = Serial.available() >= FULL_BUFFER_BYTES;
  while (Serial.available() > 0) {
    const VoiceParser::Result result = parser.feed(Serial.read());
    if (result == VoiceParser::COMMAND) onCommand();
    if (result == VoiceParser::STATUS) onStatus();
  }
  if (overflowed) halt();  // what did not fit may have been "stop"
}

void setWheel(uint8_t forwardPin, uint8_t backPin, int8_t direction) {
  analogWrite(direction > 0 ? backPin : forwardPin, 0);  // first, so that both are never on
  analogWrite(direction > 0 ? forwardPin : backPin, direction ? power : 0);
}

void setup() {
  pinMode(LED_BUILTIN, OUTPUT);
  setWheel(LEFT_FORWARD_PIN, LEFT_BACK_PIN, 0);
  setWheel(RIGHT_FORWARD_PIN, RIGHT_BACK_PIN, 0);
  Serial.begin(115200);
}

void loop() {
  const uint32_t nowMs = millis();
  remainingS -= (nowMs - lastLoopMs) / 1000.0 * power / FULL_POWER;
  timeLeftS -= (nowMs - lastLoopMs) / 1000.0;
  lastLoopMs = nowMs;
  if (hearing && nowMs - lastHeartbeatMs > HEARTBEAT_TIMEOUT_MS) hearing = false;
  if (!hearing) halt();
  readSerial();
  if (!(remainingS > 0 && timeLeftS > 0)) halt();
  setWheel(LEFT_FORWARD_PIN, LEFT_BACK_PIN, leftWheel);
  setWheel(RIGHT_FORWARD_PIN, RIGHT_BACK_PIN, rightWheel);
  digitalWrite(LED_BUILTIN, hearing && !asleep ? HIGH : LOW);  // lit while it would obey
}
