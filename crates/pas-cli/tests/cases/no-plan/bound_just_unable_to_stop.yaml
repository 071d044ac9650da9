environment:
  min: [0, 0]
  max: [10, 10]
robots:
- type: double_integrator
  start: [7.26, 5, 5, 0]
  goal: [1, 5, 0, 0]
  goal_weights: [1, 1, 0, 0]
  goal_tolerance: 0.5
