environment:
  min: [0, 0]
  max: [10, 10]
  margin: 0.1
  obstacles:
  - type: box
    center: [5, 12.105]
    size: [0.5, 12]
  - type: box
    center: [5, -0.10500000000000043]
    size: [0.5, 12]
robots:
- type: double_integrator
  start: [1, 1, 0, 0]
  goal: [9, 1, 0, 0]
  goal_weights: [1, 1, 0, 0]
  goal_tolerance: 0.5
