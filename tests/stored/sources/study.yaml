scenario: everything.throng
seeds: 2
vary:
  guests: [2, 6]
