# says: min max
environment:
  min: [0, 11]
  max: [10, 10]
robots:
- type: double_integrator
  start: [1, 1, 0, 0]
  goal: [9, 9, 0, 0]
