# From hanging to upright, with a torque at the elbow alone.
name: acrobot swing-up
environment:
  min: [-2.5, -2.5]
  max: [2.5, 2.5]
  obstacles:
    - {type: sphere, center: [1.8, 1.8], size: [0.4]}
robots:
  - type: acrobot_v0
    start: [0, 0, 0, 0]
    goal: [3.14159, 0, 0, 0]
