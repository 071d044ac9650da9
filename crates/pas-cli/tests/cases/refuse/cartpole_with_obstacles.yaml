# says: obstacles
environment:
  min: [-3]
  max: [3]
  obstacles:
  - type: sphere
    center: [1]
    size: [0.1]
robots:
- type: cartpole
  start: [0, 3.141592653589793, 0, 0]
  goal: [0, 0, 0, 0]
