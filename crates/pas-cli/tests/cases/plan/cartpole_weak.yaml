environment:
  min: [-3]
  max: [3]
robots:
- type: cartpole
  start: [0, 3.141592653589793, 0, 0]
  goal: [0, 0, 0, 0]
  parameters: {max_force: 4}
  goal_weights: [0, 1, 1, 1]
  goal_tolerance: 0.1
