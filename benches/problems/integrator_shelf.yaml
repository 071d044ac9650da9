name: box onto a shelf
environment:
  min: [0, 0]
  max: [4, 3]
  obstacles:
    - {type: box, center: [3, 1.5], size: [2, 0.2]}
robots:
  - type: integrator2_2d_v0
    start: [3.2, 0.7, 0, 0]
    goal: [3.2, 1.9, 0, 0]
