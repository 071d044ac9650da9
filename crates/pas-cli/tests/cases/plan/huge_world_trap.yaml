environment:
  min: [-10000.0, -10000.0]
  max: [10000.0, 10000.0]
  obstacles:
  - type: box
    center: [4.5, 5]
    size: [0.3, 4]
  - type: box
    center: [6, 7]
    size: [3.3, 0.3]
  - type: box
    center: [6, 3]
    size: [3.3, 0.3]
robots:
- type: double_integrator
  start: [1, 5, 0, 0]
  goal: [6, 5, 0, 0]
  goal_weights: [1, 1, 0, 0]
  goal_tolerance: 0.5
