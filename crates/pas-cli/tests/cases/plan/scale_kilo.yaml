environment:
  min: [0, 0]
  max: [10000.0, 10000.0]
  margin: 100.0
  obstacles:
  - type: sphere
    center: [5000.0, 5000.0]
    size: [2000.0]
  - type: box
    center: [7000.0, 8000.0]
    size: [500.0, 4000.0]
robots:
- type: double_integrator
  start: [1000.0, 1000.0, 0, 0]
  goal: [9000.0, 9000.0, 0, 0]
  goal_tolerance: 30.0
  parameters: {max_acc: 5000.0, max_vel: 5000.0}
