environment:
  min: [0, 0]
  max: [6, 6]
  obstacles: []
robots:
- type: car1_v0
  start: [1.5, 2, 0.7853981633974483, 0]
  goal: [5, 4, 0, 0]
