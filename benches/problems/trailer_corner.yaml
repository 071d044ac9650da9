name: car and trailer round a corner
environment:
  min: [0, 0]
  max: [5, 5]
  obstacles:
    - {type: box, center: [1.6, 3.3], size: [3.2, 3.4]}
    - {type: sphere, center: [4.6, 0.4], size: [0.4]}
robots:
  - type: car1_v0
    start: [1, 0.8, 0, 0]
    goal: [4.1, 4.3, 1.5708, 1.5708]
