views:
  - title: x
    cards: []
