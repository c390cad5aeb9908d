# Lends a node's I²C bus to the Home Assistant integration "TI LED Drivers".
# Add this to the node's YAML; example-esp32.yaml is a whole one.
#
#   packages:
#     ti_led_bridge: {url: "https://example.com/ti-led-driver", file: esphome/ti_led_bridge.yaml}
#   substitutions:
#     ti_led_bus: panel_bus      # the id of the bus under `i2c:`
#     ti_led_addresses: [0x38]   # the only addresses that are served
#
# Give that bus `frequency: 100kHz` and `scan: false`. The project's
# docs/development/wire-format.md has the wire format.

esphome:
  min_version: 2026.4.0

api:
  actions:
    - action: ti_led_i2c_v1
      # A node lends one bus. A second copy repeats this id, which stops the build.
      trigger_id: include_ti_led_bridge_only_once
      supports_response: only
      variables:
        request: string
      then:
        - api.respond:
            # There is no default list. Without one, this stops the build with a message.
            success: ${ true if ti_led_addresses is defined and ti_led_addresses else "a missing ti_led_addresses" }
            data: !lambda |-
              static const uint8_t SERVED[] = {${ ti_led_addresses | string | trim("[]") | replace("'", "") }};
              enum : uint8_t { OP_READ = 1, OP_WRITE, OP_EXPECT, OP_UNDO, OP_WAIT };
              enum : uint8_t {
                IS_RUN, IS_UNANSWERED, IS_MALFORMED, IS_NOT_SERVED, IS_OTHER_BOOT, IS_OUT_OF_TURN, IS_LATE
              };
              const size_t head_size = 13, step_size = 4, most_steps = 200;
              const uint32_t longest_wait_us = 5000, all_waits_us = 50000, furthest_deadline_ms = 2000;

              // A deadline means nothing after a restart, so each start has its own number.
              static uint32_t boot = 0;
              while (boot == 0) boot = random_uint32();
              // Counts the lists for each address, so that none runs twice.
              static uint32_t turns[sizeof SERVED] = {};

              std::vector<uint8_t> in, values;
              uint32_t *turn = nullptr;
              uint8_t done = 0;

              auto number_at = [&](size_t at, size_t size) {
                uint32_t number = 0;
                while (size--) number = number << 8 | in[at++];
                return number;
              };

              auto well_formed = [&]() -> bool {
                const size_t size = request.size() / 2;
                if (request.size() % 2 || size < head_size || (size - head_size) % step_size ||
                    size > head_size + most_steps * step_size)
                  return false;
                in.resize(size);
                if (parse_hex(request.c_str(), request.size(), in.data(), size) != request.size()) return false;
                uint32_t waits = 0;
                for (size_t at = head_size; at < size; at += step_size) {
                  const uint8_t op = in[at];
                  if (op < OP_READ || op > OP_WAIT) return false;
                  if ((op != OP_EXPECT && in[at + 3]) || (op == OP_READ && in[at + 2])) return false;
                  const uint32_t wait = op == OP_WAIT ? number_at(at + 1, 2) : 0;
                  waits += wait;
                  if (wait > longest_wait_us || waits > all_waits_us) return false;
                }
                return true;
              };

              // Sends the register and, for a write, the value that follows it.
              auto transfer = [&](size_t at, uint8_t *into) -> bool {
                return id(${ti_led_bus}).write_readv(in[0], &in[at + 1], into ? 1 : 2, into, into ? 1 : 0) ==
                       i2c::ERROR_OK;
              };

              auto run = [&]() -> uint8_t {
                for (size_t at = head_size; at < in.size(); at += step_size, done++) {
                  const uint8_t op = in[at];
                  if (op == OP_WAIT) {
                    delayMicroseconds(number_at(at + 1, 2));
                  } else if (op == OP_WRITE) {
                    if (!transfer(at, nullptr)) return IS_UNANSWERED;
                  } else if (op != OP_UNDO) {
                    uint8_t value = 0;
                    if (!transfer(at, &value)) return IS_UNANSWERED;
                    values.push_back(value);
                    if (op == OP_EXPECT && (value & in[at + 3]) != in[at + 2]) {
                      for (at += step_size; at < in.size() && in[at] == OP_UNDO; at += step_size)
                        transfer(at, nullptr);
                      break;
                    }
                  }
                }
                return IS_RUN;
              };

              auto serve = [&]() -> uint8_t {
                if (!well_formed()) return IS_MALFORMED;
                for (size_t i = 0; i < sizeof SERVED && !turn; i++)
                  if (SERVED[i] == in[0] && in[0] >= 0x08 && in[0] <= 0x77) turn = &turns[i];
                if (!turn) return IS_NOT_SERVED;
                if (number_at(1, 4) != boot) return IS_OTHER_BOOT;
                if (number_at(5, 4) != *turn) return IS_OUT_OF_TURN;
                // Unsigned, so this holds when the clock wraps around.
                const uint32_t left = number_at(9, 4) - (uint32_t) millis();
                if (left == 0 || left > furthest_deadline_ms) return IS_LATE;
                ++*turn;
                return run();
              };

              std::vector<uint8_t> out(7);
              out[0] = serve();
              get_mac_address_raw(&out[1]);
              const uint32_t numbers[] = {boot, (uint32_t) millis(), turn ? *turn : 0};
              for (uint32_t number : numbers)
                for (int shift = 24; shift >= 0; shift -= 8) out.push_back(number >> shift);
              out.push_back(done);
              out.insert(out.end(), values.begin(), values.end());
              root["reply"] = format_hex(out);
