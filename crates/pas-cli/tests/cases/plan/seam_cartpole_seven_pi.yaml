environment:
  min: [-3]
  max: [3]
robots:
- type: cartpole
  start: [0, 21.991148575128552, 0, 0]
  goal: [0, -12.566370614359172, 0, 0]
  goal_weights: [0, 1, 1, 1]
  goal_tolerance: 0.1
