# says: start
environment:
  min: [0, 0]
  max: [10, 10]
  obstacles: []
robots:
- type: car1_v0
  start: [2, 2, 0, 1.5]
  goal: [8, 8, 0, 0]
