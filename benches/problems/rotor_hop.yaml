name: planar rotor over a fence
environment:
  min: [0, 0]
  max: [5, 3.5]
  obstacles:
    - {type: box, center: [2.5, 0.75], size: [0.3, 1.5]}
robots:
  - type: quad2d_v0
    start: [1, 0.8, 0, 0, 0, 0]
    goal: [4, 0.8, 0, 0, 0, 0]
