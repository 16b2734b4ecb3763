// Prints what the example's parser makes of standard input, with each text in hex.
#include <stdio.h>

#include "voice_parser.h"

static void printHex(const char *text) {
  putchar(' ');
  for (; text && *text; text++) printf("%02x", (uint8_t)*text);
}

int main() {
  VoiceParser parser;
  for (int byte; (byte = getchar()) != EOF;) {
    const VoiceParser::Result result = parser.feed(byte);
    if (result == VoiceParser::NOTHING) continue;
    if (result == VoiceParser::COMMAND) {
      printf("CMD %u %d", parser.seq(), parser.confidencePercent());
      printHex(parser.command());
      printHex(parser.slot("way=,"));
    } else {
      printf("STA %u %s", parser.seq(), parser.state());
      printHex(parser.run());
      printHex(parser.reason());
    }
    putchar('\n');
  }
}
