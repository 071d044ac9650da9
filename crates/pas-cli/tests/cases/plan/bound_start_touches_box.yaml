environment:
  min: [0, 0]
  max: [10, 10]
  obstacles:
  - type: box
    center: [3, 3]
    size: [2, 4]
robots:
- type: double_integrator
  start: [2, 3, 0, 0]
  goal: [9, 9, 0, 0]
  goal_weights: [1, 1, 0, 0]
  goal_tolerance: 0.5
