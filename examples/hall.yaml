# How wide must the door be? Run with: throng study examples/hall.yaml -o doors
scenario: hall.throng
seeds: 30
vary:
  door: [0.8 m, 1.2 m, 1.6 m]
  people: { from: 100, to: 400, step: 100 }
