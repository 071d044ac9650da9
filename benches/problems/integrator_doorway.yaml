# Its actions are velocities.
name: box through a doorway
environment:
  min: [0, 0]
  max: [4, 3]
  obstacles:
    - {type: box, center: [2, 0.9], size: [0.2, 1.8]}
    - {type: box, center: [2, 2.7], size: [0.2, 0.6]}
robots:
  - type: integrator1_2d_v0
    start: [0.6, 0.6]
    goal: [3.4, 0.6]
