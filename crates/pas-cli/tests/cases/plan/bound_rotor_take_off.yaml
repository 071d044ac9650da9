environment:
  min: [0, 0]
  max: [4, 3]
  obstacles: []
robots:
- type: quad2d_v0
  start: [1, 0, 0, 0, 0, 0]
  goal: [3, 0, 0, 0, 0, 0]
