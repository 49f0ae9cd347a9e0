# How much do wider side exits save?
scenario: theatre.throng
seeds: 10
vary:
  side_exit: [0.9 m, 1.2 m, 1.8 m]
