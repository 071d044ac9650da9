environment:
  min: [-2, -2, 0]
  max: [2, 2, 4]
  obstacles: []
robots:
- type: quad3d_v0
  start: [0, 0, 2, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0]
  goal: [1, 0, 2, 0, 0, 0, -1, 0, 0, 0, 0, 0, 0]
