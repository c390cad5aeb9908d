name: Report on a board
description: Tell us how a real chip behaves, also if all is well.
title: "Board report: "
body:
  - type: textarea
    id: report
    attributes:
      label: The report
      description: >-
        On the chip's entry, choose Configure → Check the board, and paste the block from its last
        screen. If the chip could not be added, paste the message that you got.
    validations:
      required: true
  - type: textarea
    id: diagnostics
    attributes:
      label: The diagnostics download
      description: >-
        Right after the check, choose Download diagnostics in the entry's menu, and drop the file
        here. Its trace covers the last few minutes. The file holds the names of your node, lights
        and entities.
  - type: input
    id: marking
    attributes:
      label: The chip's marking
  - type: textarea
    id: board
    attributes:
      label: The board
      description: Where it comes from, the adapter or node, the pull-ups and the length of the cable.
  - type: textarea
    id: seen
    attributes:
      label: Anything else that you saw or measured
