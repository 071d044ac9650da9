name: quadrotor round a pillar
environment:
  min: [0, 0, 0]
  max: [4, 3, 2.5]
  obstacles:
    - {type: box, center: [2, 1.3, 1.25], size: [0.5, 0.8, 2.5]}
robots:
  - type: quad3d_v0
    start: [0.6, 1.5, 0.8, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0]
    goal: [3.4, 1.5, 1.6, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0]
