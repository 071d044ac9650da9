# A scanned wall, as points that each stand for a disc of 0.2 m.
name: point cloud
environment:
  min: [0, 0]
  max: [6, 4]
  obstacles:
    - type: points
      size: [0.2]
      points: [[3.0, 0.1], [3.05, 0.4], [2.95, 0.7], [3.0, 1.0], [3.1, 1.3], [3.0, 1.6], [2.9, 1.9],
               [2.8, 2.2], [2.6, 2.45], [2.35, 2.6]]
robots:
  - type: double_integrator
    start: [1, 1, 0, 0]
    goal: [5, 1, 0, 0]
