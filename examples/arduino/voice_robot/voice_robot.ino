// A two-wheeled robot that moves on spoken commands, and halts whenever "stop" might go unheard.
//
//   recognizer listen --serial /dev/ttyACM0
//
// Keep delay() out of loop(): while it waits, nothing is heard.

#include "voice_parser.h"

const uint8_t LEFT_MOTOR_PIN = 5;  // HIGH turns the wheel forwards
const uint8_t RIGHT_MOTOR_PIN = 6;
const uint32_t HEARTBEAT_TIMEOUT_MS = 2500;

VoiceParser parser;
bool heard = false;
uint32_t lastHeartbeatMs = 0;
uint32_t lastSeq = 0;
uint32_t lastRun = 0;

void drive(bool left, bool right) {
  digitalWrite(LEFT_MOTOR_PIN, left && heard ? HIGH : LOW);
  digitalWrite(RIGHT_MOTOR_PIN, right && heard ? HIGH : LOW);
}

void halt() { drive(false, false); }

void onCommand() {
  if (parser.seq() != lastSeq + 1) halt();  // what we missed may have been "stop"
  lastSeq = parser.seq();
  const char *command = parser.command();
  if (strcmp(command, "stop") == 0) halt();
  if (strcmp(command, "go") == 0) drive(true, true);
  if (strcmp(command, "left") == 0) drive(false, true);
  if (strcmp(command, "right") == 0) drive(true, false);
}

void onStatus() {
  const uint32_t run = strtoul(parser.run(), NULL, 16);
  // "stop" still passes while muted.
  heard = strcmp(parser.state(), "listening") == 0 || strcmp(parser.state(), "muted") == 0;
  if (!heard || run != lastRun || parser.seq() != lastSeq) halt();
  lastRun = run;
  lastSeq = parser.seq();
  lastHeartbeatMs = millis();
}

void setup() {
  pinMode(LEFT_MOTOR_PIN, OUTPUT);
  pinMode(RIGHT_MOTOR_PIN, OUTPUT);
  pinMode(LED_BUILTIN, OUTPUT);
  halt();
  Serial.begin(115200);
}

void loop() {
  if (heard && millis() - lastHeartbeatMs > HEARTBEAT_TIMEOUT_MS) {
    heard = false;
    halt();
  }
  if (Serial.available() > 0) {
    const VoiceParser::Result result = parser.feed(Serial.read());
    if (result == VoiceParser::COMMAND) onCommand();
    if (result == VoiceParser::STATUS) onStatus();
  }
  digitalWrite(LED_BUILTIN, heard ? HIGH : LOW);
}
