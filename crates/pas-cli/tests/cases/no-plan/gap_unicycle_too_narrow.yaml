environment:
  min: [0, 0]
  max: [6, 4]
  obstacles:
  - type: box
    center: [3, 8.6225]
    size: [0.5, 12]
  - type: box
    center: [3, -3.6225]
    size: [0.5, 12]
robots:
- type: unicycle1_v0
  start: [1, 1, 0]
  goal: [5, 1, 0]
