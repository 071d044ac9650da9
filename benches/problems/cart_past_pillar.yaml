# A cart with a fork at its front drives round a pillar. Its footprint is not convex.
environment:
  min: [0, 0]
  max: [6, 4]
  obstacles:
    - {type: sphere, center: [3, 1.9], size: [0.4]}
robots:
  - type: differential_drive
    footprint: [[0.4, 0.2], [-0.2, 0.2], [-0.2, -0.2], [0.4, -0.2], [0.4, -0.1], [0.2, -0.1], [0.2, 0.1], [0.4, 0.1]]
    start: [1, 2, 0, 0, 0]
    goal: [5, 2, 0, 0, 0]
