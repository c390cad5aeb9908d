# The project's own assessment. A custom integration is awarded no tier.
rules:
  # Bronze
  action-setup: done
  appropriate-polling:
    status: done
    comment: Each second for a chip with live inputs, otherwise every five.
  brands:
    status: done
    comment: The icon is in brand/, where a custom integration keeps it.
  common-modules: done
  config-flow: done
  config-flow-test-coverage: done
  dependency-transparency:
    status: done
    comment: >-
      The only dependency is smbus2 (MIT). The drivers are part of this folder. A node is
      reached through Home Assistant's own ESPHome integration, which is optional.
  docs-actions: done
  docs-conditions: done
  docs-high-level-description: done
  docs-installation-instructions: done
  docs-removal-instructions: done
  docs-triggers: done
  entity-event-setup: done
  entity-unique-id: done
  has-entity-name: done
  runtime-data:
    status: done
    comment: >-
      In hass.data are only the buses, which entries and flows share, and what outlives a
      reload or a failed set-up: the simulated chips, and the watches that wake an entry.
  test-before-configure: done
  test-before-setup: done
  unique-config-entry: done

  # Silver
  action-exceptions: done
  config-entry-unloading: done
  docs-configuration-parameters: done
  docs-installation-parameters: done
  entity-unavailable: done
  integration-owner:
    status: todo
    comment: The project has no code owner yet.
  log-when-unavailable: done
  parallel-updates:
    status: done
    comment: 0 on every platform, because each bus's worker runs commands one at a time.
  reauthentication-flow:
    status: exempt
    comment: I²C has no authentication, and a node's key belongs to the ESPHome integration.
  test-coverage: done

  # Gold
  devices: done
  diagnostics: done
  discovery:
    status: exempt
    comment: I²C devices do not announce themselves, and a scan can disturb other devices.
  discovery-update-info:
    status: exempt
    comment: There is no discovery. An entry follows its adapter to a new bus number, and its node to a new name.
  docs-data-update: done
  docs-examples: done
  docs-known-limitations: done
  docs-supported-devices: done
  docs-supported-functions: done
  docs-troubleshooting: done
  docs-use-cases: done
  dynamic-devices:
    status: exempt
    comment: An entry is one chip and one device.
  entity-category: done
  entity-device-class: done
  entity-disabled-by-default:
    status: done
    comment: Rarely used entities always are. After quick set-up, at most 20 are enabled.
  entity-translations: done
  exception-translations: done
  icon-translations: done
  reconfiguration-flow: done
  repair-issues: done
  stale-devices:
    status: exempt
    comment: An entry is one chip and one device, which goes with the entry.

  # Platinum
  async-dependency:
    status: exempt
    comment: >-
      Linux offers I²C only as blocking calls, so smbus2 is synchronous. The bundled
      driver runs them on one thread per bus, behind an asyncio interface.
  inject-websession:
    status: exempt
    comment: Nothing uses HTTP.
  strict-typing: done
