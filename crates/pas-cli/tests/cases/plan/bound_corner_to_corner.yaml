environment:
  min: [0, 0]
  max: [10, 10]
robots:
- type: double_integrator
  start: [0, 0, 0, 0]
  goal: [10, 10, 0, 0]
