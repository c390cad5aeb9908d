// The package's lambda alone, with just enough of ESPHome around it, on a bus of plain
// memory. Reads lines of "millis failures request", where bit n % 64 of `failures` fails
// the nth transfer. Prints each transfer and wait, then the reply.
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <iostream>
#include <map>
#include <string>
#include <vector>

static uint32_t now;
static uint64_t failures;
static unsigned transfers;

uint32_t millis() { return now; }
void delayMicroseconds(uint32_t micros) { printf("wait:%u ", micros); }
void get_mac_address_raw(uint8_t *mac) { memcpy(mac, "\2\0\0\0\0\1", 6); }

// The first draw is the one number that a start may not have.
uint32_t random_uint32() {
  static uint32_t draws;
  return draws++ * 0xB007B007u;
}

size_t parse_hex(const char *text, size_t length, uint8_t *data, size_t count) {
  for (size_t i = 0; i < length; i++)
    if (!isxdigit((unsigned char) text[i])) return 0;
  for (size_t i = 0; i < count; i++) data[i] = std::stoi(std::string(text + 2 * i, 2), nullptr, 16);
  return length;
}

std::string format_hex(const std::vector<uint8_t> &data) {
  std::string text;
  for (uint8_t byte : data) text += {"0123456789abcdef"[byte >> 4], "0123456789abcdef"[byte & 15]};
  return text;
}

namespace i2c {
enum ErrorCode { ERROR_OK, ERROR_NOT_ACKNOWLEDGED = 2 };
}

static struct {
  uint8_t memory[256];
  i2c::ErrorCode write_readv(uint8_t address, const uint8_t *out, size_t writes, uint8_t *in, size_t reads) {
    if (writes + reads != 2 || !writes) abort();
    reads ? printf("read:%u:%u ", address, out[0]) : printf("write:%u:%u:%u ", address, out[0], out[1]);
    if (failures >> transfers++ % 64 & 1) return i2c::ERROR_NOT_ACKNOWLEDGED;
    reads ? *in = memory[out[0]] : memory[out[0]] = out[1];
    return i2c::ERROR_OK;
  }
} bus;
#define id(name) name

static void respond(const std::string &request, std::map<std::string, std::string> &root) {
#include "lambda.inc"
}

int main() {
  for (std::string request; std::cin >> now >> failures && std::cin.get() && getline(std::cin, request);) {
    std::map<std::string, std::string> root;
    transfers = 0;
    respond(request, root);
    printf("%s\n", root["reply"].c_str());
    fflush(stdout);
  }
}
