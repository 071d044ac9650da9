environment:
  min: [0, 0]
  max: [0.01, 0.01]
  margin: 0.0001
  obstacles:
  - type: sphere
    center: [0.005, 0.005]
    size: [0.002]
  - type: box
    center: [0.007, 0.008]
    size: [0.0005, 0.004]
robots:
- type: double_integrator
  start: [0.001, 0.001, 0, 0]
  goal: [0.009000000000000001, 0.009000000000000001, 0, 0]
  goal_tolerance: 3.0e-05
  parameters: {max_acc: 0.005, max_vel: 0.005}
