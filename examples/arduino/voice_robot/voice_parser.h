// Reads recognizer's serial lines, a byte at a time. No heap, and nothing from Arduino.
#ifndef VOICE_PARSER_H
#define VOICE_PARSER_H

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

class VoiceParser {
 public:
  enum Result { NOTHING, COMMAND, STATUS };

  // After COMMAND or STATUS, the getters below are valid until the next call.
  Result feed(uint8_t byte) {
    if (byte == '$') {  // always starts afresh, so a line that was cut off does no harm
      inLine_ = true;
      length_ = 0;
    } else if (!inLine_ || byte == '\r') {
      return NOTHING;
    } else if (byte == '\n') {
      inLine_ = false;
      return parse();
    } else if (byte < ' ' || length_ == MAX_LENGTH) {
      inLine_ = false;
    } else {
      line_[length_++] = byte;
    }
    return NOTHING;
  }

  // Of the command; in a status, of the last command that was sent.
  uint32_t seq() const { return strtoul(fields_[1], NULL, 10); }

  const char *command() const { return fields_[2]; }  // UTF-8
  int confidencePercent() const { return atoi(fields_[3]); }
  bool priority() const { return slot("!priority") != NULL; }  // it is a stop
  // The slot's value, or NULL if the command has no such slot.
  const char *slot(const char *name) const {
    for (uint8_t i = 4; i + 1 < fieldCount_; i += 2) {
      if (strcmp(fields_[i], name) == 0) return fields_[i + 1];
    }
    return NULL;
  }

  const char *run() const { return fields_[2]; }
  const char *state() const { return fields_[3]; }
  const char *reason() const { return fields_[4]; }
  // True while only the wake word and "stop" are obeyed. Never true without a wake word.
  bool asleep() const { return fieldCount_ > 5 && strcmp(fields_[5], "asleep") == 0; }

 private:
  static const uint8_t MAX_LENGTH = 160;        // between '$' and CRLF
  static const uint8_t MAX_FIELDS = 4 + 2 * 9;  // eight slots, and the mark of priority

  Result parse() {
    if (length_ < 3 || line_[length_ - 3] != '*') return NOTHING;
    const uint8_t end = length_ - 3;
    uint8_t checksum = 0;
    for (uint8_t i = 0; i < end; i++) checksum ^= line_[i];
    if (checksum != hexPair(line_ + end + 1) || !split(end)) return NOTHING;
    if (fieldCount_ >= 4 && strcmp(fields_[0], "CMD") == 0) return COMMAND;
    if (fieldCount_ >= 5 && strcmp(fields_[0], "STA") == 0) return STATUS;
    return NOTHING;
  }

  // Cuts the line into strings at ',' and '=', and turns ^hh back into a byte.
  bool split(uint8_t end) {
    char *out = line_;
    fields_[0] = out;
    fieldCount_ = 1;
    for (uint8_t i = 0; i < end; i++) {
      if (line_[i] == ',' || line_[i] == '=') {
        if (fieldCount_ == MAX_FIELDS) return false;
        *out++ = '\0';
        fields_[fieldCount_++] = out;
      } else if (line_[i] == '^') {
        const int escaped = hexPair(line_ + i + 1);
        if (escaped <= 0) return false;  // a zero would cut the text short
        *out++ = escaped;
        i += 2;
      } else {
        *out++ = line_[i];
      }
    }
    *out = '\0';
    return true;
  }

  static int hexPair(const char *digits) {
    const int high = hexDigit(digits[0]), low = hexDigit(digits[1]);
    return high < 0 || low < 0 ? -1 : 16 * high + low;
  }

  static int hexDigit(char digit) {
    if (digit >= '0' && digit <= '9') return digit - '0';
    return digit >= 'A' && digit <= 'F' ? digit - 'A' + 10 : -1;
  }

  char line_[MAX_LENGTH];
  const char *fields_[MAX_FIELDS];
  uint8_t length_ = 0;
  uint8_t fieldCount_ = 0;
  bool inLine_ = false;
};

#endif
